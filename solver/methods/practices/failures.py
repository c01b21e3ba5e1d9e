"""Why a practice has no plan, which never proves that the scenario has none."""

from solver.methods.job.job import Job, NoPlan
from solver.plans.wording import period_words

UNFINISHED = "This practice's plan was not complete in time. One may still exist: allow more time."


def failure(job: Job, reason: str) -> NoPlan:
    return NoPlan(UNFINISHED if job.over else f"This practice gives no plan here, because {reason}")


def no_routes(job: Job, period: int) -> NoPlan:
    when = period_words(job.scenario, period)
    return failure(job, f"no routes were found for its deliveries in {when}, within the fleet and the hours.")
