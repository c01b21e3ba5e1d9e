"""The last resort for the coming days: the general search, which knows every way to meet the rules."""

from solver.methods.auto import run
from solver.methods.job.job import Job
from solver.methods.job.stages import Stage
from solver.plans.plan import Plan

SEARCHED = (
    "No small change to the week meets all the demand of the coming days, so they were planned afresh. "
    "Give a cost for a lost sale to keep to the rounds."
)


def searched_days(job: Job) -> Plan | None:
    stage = Stage(job, job.scenario.certain, ("profit",), share=0.5)
    run(stage)
    return next((found.plan for found in stage.archive.everything), None)
