"""When the speed benchmark counts the kit's number as confirmed by its peers."""

# Storm's other modes stop when a step is small, and promise no accuracy.
PROMISED = {"sound": 1e-5, "NumPy": 1e-8}
CLOSEST, ASTRAY = 1e-5, 1e-2


def error(value: float, reference: float) -> float:
    return abs(value / reference - 1)


def _errors(kit: float, peers: dict[str, float]) -> dict[str, float]:
    return {name: error(answer, kit) for name, answer in peers.items()}


def agrees(kit: float, peers: dict[str, float]) -> bool:
    """Some peer is close, and every peer that promises an accuracy is within it."""
    errors = _errors(kit, peers)
    return any(size < CLOSEST for size in errors.values()) and all(
        errors[name] < tolerance for name, tolerance in PROMISED.items() if name in errors
    )


def strays(kit: float, peers: dict[str, float]) -> dict[str, float]:
    """The errors of the peers that are far from the kit."""
    return {name: size for name, size in _errors(kit, peers).items() if not size < ASTRAY}
