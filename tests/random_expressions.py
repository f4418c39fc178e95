"""Random formulas in Excel's syntax, with few brackets, so that precedence decides."""


def random_expression(rng, names, depth, risky=True):
    """Without `risky`, it has a value for all real numbers."""

    def part():
        return random_expression(rng, names, depth - 1, risky)

    def test():
        return f"{part()}{rng.choice(['<', '<=', '>', '>='])}{part()}"

    if depth == 0 or rng.random() < 0.1:
        return rng.choice([*names, *names, "2", "0.7", "3.5", "40%"])
    forms = [
        lambda: f"{part()}{rng.choice('+-*')}{part()}",
        lambda: f"{part()}{rng.choice('+-*')}{part()}",
        lambda: f"({part()}{rng.choice('+-')}{part()})",
        lambda: f"-{part()}",
        lambda: f"{rng.choice(names)}^{rng.choice('23')}",
        lambda: f"{rng.choice(['MIN', 'MAX', 'SUM'])}({part()},{part()})",
        lambda: f"{rng.choice(['MIN', 'MAX'])}({part()}, {part()}, {part()})",
        lambda: f"{rng.choice(['ABS', 'ABS', 'SIN', 'ATAN'])}({part()})",
        lambda: f"IF({test()},{part()},{part()})",
        lambda: f"IF({rng.choice(['AND', 'OR'])}({test()},NOT({test()})),{part()},{part()})",
        lambda: f"1*({test()})",
    ]
    if risky:
        forms += [
            lambda: f"{part()}/{part()}",
            lambda: f"{part()}^{rng.choice(['2', '-1', '0.5', '-2^2', '150%'])}",
            lambda: f"{rng.choice(['SQRT', 'LN', 'LOG', 'LOG10', 'ACOS', 'TAN', 'TANH', 'INT'])}({part()})",
            lambda: f"{rng.choice(['POWER', 'ATAN2', 'LOG'])}({part()}, {rng.choice(names)})",
        ]
    return rng.choice(forms)()
