"""What the sheets of the rack and pinion share."""

# For each check: its words, and the keys of its strength and its load.
CHECKS = {
    "fatigue": ("Root fatigue", "sigma_FP", "sigma_F"),
    "peak": ("Peak load", "sigma_FPM", "sigma_FM"),
    "pitting": ("Pitting", "sigma_HP", "sigma_H"),
}
# For each size: its symbol and words, and the power of it by which each check's stress falls.
SIZES: dict[str, tuple[str, str, dict[str, float]]] = {
    "module": ("m", "Module", {"fatigue": 1, "peak": 1}),
    "face_width": ("b_w", "Face width", {"fatigue": 1, "peak": 1, "pitting": 0.5}),
    "pitch_diameter": ("d_1", "Pitch diameter", {"fatigue": 1, "peak": 1, "pitting": 1}),
}


def moment_arguments(check: str) -> str:
    _, strength, load = CHECKS[check]
    return f"{strength}.mean,{strength}.sd,{load}.mean,{load}.sd"
