"""What is wrong with the rounds that are driven today."""

from solver.cli.output import say
from solver.scenario.scenario import Scenario
from solver.scenario.usual_week import why_no_week


def check_rounds(scenario: Scenario) -> list[str]:
    """Print their problems, and give the rules that they break if they are to be kept."""
    if not scenario.rounds:
        return []
    if problem := why_no_week(scenario):
        say(f"The rounds cannot be used. {problem.message}", "yellow")
        return []
    from solver.methods.week.search.as_driven import as_driven  # it takes a while to load

    problems, settings = as_driven(scenario)[1], scenario.settings
    errors = [problem for problem in problems if problem.severity == "error"]
    say("The rounds break these rules:" if errors else "The rounds break no rule.", "red" if errors else None)
    for error in errors:
        say(f"- {error.message}")
    for problem in problems:
        if problem.severity != "error":
            say(f"{problem.message} {problem.remedy}", "yellow")
    if not settings.keep_rounds or "changes" in settings.objectives:
        return []
    for remedy in dict.fromkeys(error.remedy for error in errors):
        say(remedy)
    return [error.message for error in errors]
