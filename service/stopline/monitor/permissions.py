"""What each role may do to a campaign that its token covers."""

from stopline.errors import Forbidden
from stopline.store.tokens import Role


def check_may_sign(role: Role) -> None:
    """Refuse a rig's token. Any other token that can read a campaign may sign it."""
    if role == "rig":
        raise Forbidden(
            "A rig token may not sign. Use a token in a person's name.",
            code="rig_cannot_sign",
            params={"role": role},
        )
