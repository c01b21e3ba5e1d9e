"""What a planner needs after a front: comparing, sweeping, stressing, replanning and handing over."""
