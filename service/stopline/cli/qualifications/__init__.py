"""`stopline qualification`, on a server or on the local database."""
