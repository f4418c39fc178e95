"""What the mill's sheets share."""

ANGLE = "0.000E+00"
STATES = {"new": "New", "run_in": "Run in"}


def mesh_arguments(
    gamma: str, KA: str = "KA", KHv: str = "KHv", width: str = "face_width", Zeps: str = "Zeps"
) -> str:
    """The arguments that KHBETA and KHBETA_WIDTH share."""
    return f"{width},{gamma},tangential_force,stiffness,{Zeps},{KA},{KHv},pressure_angle"
