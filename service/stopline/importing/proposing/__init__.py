"""The steps of a proposal: each gives some columns their roles, or asks about them."""
