# Short names for the tasks of .tools/run.py, which works without make too.
PYTHON ?= python3

.PHONY: run test quick lowest lint wheels dev

run:
	$(PYTHON) .tools/run.py app $(ARGS)

test quick lowest lint wheels dev:
	$(PYTHON) .tools/run.py $@ $(ARGS)
