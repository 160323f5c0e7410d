# Formatters, linters, and the type checks: gcc and nvcc with warnings as errors (WERROR=1), and mypy.

sources = $(shell find host kernels meshprep tests cases profiling -type f \( $(foreach e,$1,-name '*.$e' -o) -false \))
C_FAMILY = $(call sources,c h cu cuh cpp hpp)
SHELL_SCRIPTS = .ci/run .setup/install .setup/check-libraries $(call sources,sbatch sh)
TOOLS = $(BUILD)/venv/bin

TIDY = $(addprefix tidy/,$(call sources,c cu cpp))
TIDY_INCLUDES = -I. -isystem tests/standin/include $(LIBRARY_CFLAGS) \
                $(patsubst -I%,-isystem %,$(filter -I%,$(shell $(CC) -show 2> /dev/null)))
TIDY_c = -std=gnu11 -D_GNU_SOURCE -fopenmp -DWITH_CUDA -DWITH_NCCL
TIDY_cpp = -std=gnu++17
TIDY_cu = -x c++ -std=gnu++17 -D__CUDACC__ -include cuda_runtime.h
TIDY_KERNELS = -DSCALAR_BITS=64 -DINSTRUCTIONS=avx512 $(if $(X86),$(FLAGS_avx512))

.PHONY: linters $(TIDY)
$(TIDY): tidy/%:
	@out=$$(clang-tidy --quiet $* -- $(TIDY_$(subst .,,$(suffix $*))) $(TIDY_INCLUDES) \
	    $(if $(filter kernels/cpu/implicit.c kernels/cpu/blocks.c %/kernels.c %/kernels.cu %_values.c %/operations.cu,$*),$(TIDY_KERNELS)) 2>&1) || { echo "$$out"; false; }

linters: $(TIDY)
	@$(TOOLS)/clang-format --dry-run --Werror $(C_FAMILY)
	$(TOOLS)/ruff format --check cases host profiling tests
	$(TOOLS)/ruff check cases host profiling tests
	$(TOOLS)/mypy --strict --ignore-missing-imports --untyped-calls-exclude vtkmodules --cache-dir $(BUILD)/mypy-cache host/report
	MYPYPATH=host/report $(TOOLS)/mypy --strict --ignore-missing-imports --cache-dir $(BUILD)/mypy-cache cases profiling tests/validation
	shellcheck $(SHELL_SCRIPTS)

lint:
	@.setup/install lint $(BUILD)/venv
	@$(MAKE) linters

format:
	@.setup/install lint $(BUILD)/venv
	@$(TOOLS)/clang-format -i $(C_FAMILY)
	$(TOOLS)/ruff check --quiet --fix-only cases host profiling tests
	$(TOOLS)/ruff format --quiet cases host profiling tests
