"""The tuning of the moves for many products. Temperatures are in typical detours."""

from dataclasses import dataclass, field

from solver.methods.search.quantities import parameters as quantities


@dataclass(frozen=True)
class Parameters:
    allocation: quantities.Parameters = field(default_factory=quantities.Parameters)
    setup_tries: int = 60
    """Patterns of setups that are tried for a product, per period."""
    memory: float = 0.6
    """The weight of earlier prices on lots and crates against the latest, which damps their swings."""
    forbidden: float = 3.0
    """What a cover that breaks a rule costs, in dearest trips."""

    # First plan
    first_heat: float = 0.3
    """Cool, since it has little time."""
    first_length: float = 0.05
    """Of a full step ..."""
    first_seconds: float = 0.5
    """... or at most so many seconds. Each failure doubles both."""
    failures_before_guessing: int = 3
    """From so many on, its guesses are random."""

    # Any later step
    moves_per_visit: int = 400
    """The kernel's moves in a step of full length, per retailer and period."""
    kept_quantities: float = 3.0
    """Near the time limit, the time for so many completions of routes is kept ..."""
    last_share: float = 0.8
    """... and the tours get this share of the rest."""
    cold: float = 0.05
    """The temperature on which every step ends."""
    new_guesses: float = 0.4
    """The chance for each guess that it is made anew."""
    shedding: tuple[float, float] = (0.1, 1.5)
    """The range of that guess."""
    least_part_full: float = 0.3
    """The lowest guess for how much of a crate's empty part counts."""
    rent_noise: float = 0.4
    """The standard deviation of the logarithm of the guess for the rent of crates, in bundles."""
    mendings: int = 2
    """Further tries at tours that allowed no plan."""
    spare_step: float = 0.03
    """Each may keep this share more of a vehicle free ..."""
    most_spare: float = 0.5
    """... up to this share."""
    shedding_share: float = 0.7
    """The chance that it allows overloads at all, where sales may be lost."""
    leaning: float = 0.7
    """The mean logarithm of the factor by which a weight leans towards a limit."""
    changing_setups: tuple[float, float] = (0.15, 0.5)
    """The share of the steps that keep their routes: at an end of the front, and between."""
    crossing: tuple[float, float] = (0.35, 0.55)
    """Between the ends, the share of the steps that join two plans' periods: usually, and when filling."""
    seam: int = 4
    """The search that smooths such a join is so many times shorter than a light one."""
    rerouting: float = 0.25
    """Of the other light steps, those that keep their visits."""
    most_bundled_lots: int = 20_000
    """Up to so many products times periods times ages, some steps see a shop's products as one bundle."""
    choosing_share: float = 0.12
    """Of a deep one's time, what choosing its setups on the pooled model may take besides ..."""
    choosing_heat: float = 0.7
    """... in the rounds that are above this share of `deep`."""
    warm: float = 0.4
    """The usual temperature of a light step."""
    heat_noise: tuple[float, float] = (0.5, 0.2)
    """The standard deviation of a temperature's logarithm: in light steps, and in deep ones."""
    reheating: float = 6.0
    """Some light steps are up to so many times warmer ..."""
    reheating_rarity: float = 3.0
    """... as this power of a uniform draw ..."""
    few_cells: int = 300
    """... but less so beyond these retailers times periods, which take longer to cool."""
    light_steps: int = 200
    """The light steps that the time limit would allow."""
    deep: float = 2.0
    """The temperature of a deep step's first round."""
    deep_shedding: float = 0.5
    """The least that a deep step guesses for `shedding`. Less would melt the routes into too few."""
    deep_between: tuple[float, float] = (0.1, 0.85)
    """Shares of the time. Short steps sketch the front before, and fill its gaps after."""
    deep_share: float = 0.15
    """Of the steps at an end, those that are deep if all deep ones so far have gained."""
    deep_step: float = 0.1
    """Of the time limit ..."""
    deep_length: float = 4.0
    """... and at most so many full steps."""
    deep_rounds: float = 10
    """What the rounds of the first deep step near on many cores ..."""
    steps_for_a_front: int = 60
    """... less the share of the time that the quantities for so many steps take."""
    deep_cooling: float = 0.75
    """Each round's temperature, as a share of the one before."""
