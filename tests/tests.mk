# Test programs, and the targets that run them. Nothing here is installed.

CHECKS = $(BUILD)/tests
STANDIN_FLAGS = -std=gnu++17 -O2 -g1 -isystem tests/standin/include $(WARNINGS)
# -fsanitize=thread is only for its hooks on loads and stores: see tests/standin/threads.cpp.
AS_CUDA = $(CXX) -x c++ $(STANDIN_FLAGS) -D__CUDACC__ -include cuda_runtime.h -Wno-missing-field-initializers -Wno-unknown-pragmas \
          -fsanitize=thread --param tsan-instrument-func-entry-exit=0 -fno-threadsafe-statics
STANDIN_LIBS = $(SOLVER_LIBS) -lstdc++ -Wl,--wrap=getenv
STANDIN_HEADERS := $(shell find tests/standin/include -type f)

STANDIN_RUNTIME = $(patsubst tests/%.cpp,$(CHECKS)/%.o,$(wildcard tests/standin/*.cpp))
STANDIN_OBJECTS = $(foreach p,$(PRECISIONS),$(CHECKS)/cuda/kernels-$p.o) $(CHECKS)/cuda/backend.o \
                  $(patsubst %.c,$(CHECKS)/%.o,$(GPU_HOST_SOURCES)) $(STANDIN_RUNTIME) $(COMMON_OBJECTS)

$(CHECKS)/standin/%.o: tests/standin/%.cpp $(STANDIN_HEADERS) $(SETTINGS)
	$(call compile,$(CC) -x c++ $(STANDIN_FLAGS))

$(CHECKS)/host/%.o: host/%.c $(STANDIN_HEADERS) $(SETTINGS)
	$(call compile,$(CC) -Itests/standin/include $(C_FLAGS) -DWITH_CUDA -DWITH_NCCL,for the stand-in)

$(foreach p,$(PRECISIONS),$(CHECKS)/cuda/kernels-$p.o): $(CHECKS)/cuda/kernels-%.o: kernels/cuda/kernels.cu $(STANDIN_HEADERS) $(SETTINGS)
	$(call compile,$(AS_CUDA) -I. -DSCALAR_BITS=$*,$* for the stand-in)

$(CHECKS)/cuda/backend.o: kernels/cuda/backend.cu $(STANDIN_HEADERS) $(SETTINGS)
	$(call compile,$(AS_CUDA) -I.,for the stand-in)

$(CHECKS)/ponente-standin: $(STANDIN_OBJECTS)
	$(call link,$(STANDIN_LIBS))

$(CHECKS)/misuse.o: tests/standin/misuse.cu $(STANDIN_HEADERS) $(SETTINGS)
	$(call compile,$(AS_CUDA))

$(CHECKS)/misuse: $(CHECKS)/misuse.o $(STANDIN_RUNTIME)
	$(call link,-lstdc++ -lm)

FORMULAS = $(addprefix $(CHECKS)/,flux_values source_values model_values)
$(FORMULAS:=.o): $(CHECKS)/%.o: tests/unit/%.c $(SETTINGS)
	$(call compile,$(CC) $(C_FLAGS) -DSCALAR_BITS=64)

$(FORMULAS): %: %.o
	$(call link,-lm)

$(CHECKS)/exact_total: $(call objects,tests/unit/exact_total.c host/base/exact_sum.c)
	$(call link,-lm)

$(CHECKS)/monopole: $(call objects,tests/unit/monopole.c host/acoustics/integral.c host/base/pool.c kernels/error.c)
	$(call link,-lm)

$(CHECKS)/huge_partition: $(call objects,tests/unit/huge_partition.c host/ranks/partition.c host/mesh/mesh_file.c $(BASE_SOURCES))
	$(call link,$(SOLVER_LIBS))

$(CHECKS)/%.so: tests/unit/%.c $(SETTINGS)
	@mkdir -p $(@D)
	@$(CC) $(C_FLAGS) -shared -fPIC $< -ldl -o $@

$(CHECKS)/write_cgns: $(call objects,tests/unit/write_cgns.c)
	$(call link,-lcgns)

# A mutant is the stand-in build with one line of one file changed, which a test must then notice.
# Arguments: name, file to change, sed script, source to compile, its compiler, the object that it replaces.
define mutant
MUTANTS += $(CHECKS)/mutant-$1
$(CHECKS)/$1/$2: $2 tests/tests.mk
	@mkdir -p $$(@D)
	@sed '$3' $$< > $$@
	@! cmp -s $$< $$@ || { echo "the mutation $1 no longer matches $2"; false; }
$(CHECKS)/$1/mutant.o: $(if $(filter $2,$4),$(CHECKS)/$1/)$4 $(CHECKS)/$1/$2 $6
	$$(call compile,$5 -iquote $(CHECKS)/$1 -I.,for mutant $1)
$(CHECKS)/mutant-$1: $(CHECKS)/$1/mutant.o $(filter-out $6,$(STANDIN_OBJECTS))
	$$(call link,$$(STANDIN_LIBS))
endef
$(eval $(call mutant,no-barrier,kernels/cuda/tile.cuh,/between colours/d,kernels/cuda/kernels.cu,$$(AS_CUDA) -DSCALAR_BITS=64,$(CHECKS)/cuda/kernels-64.o))
$(eval $(call mutant,no-upload,host/solver/load.c,s/ && push(&matrices)//,host/solver/load.c,$$(CC) $$(C_FLAGS),$(call objects,host/solver/load.c)))
$(eval $(call mutant,no-halo-join,kernels/cuda/backend.cu,/WaitEvent.gpu->compute/d,kernels/cuda/backend.cu,$$(AS_CUDA),$(CHECKS)/cuda/backend.o))
$(eval $(call mutant,no-halo-fork,kernels/cuda/backend.cu,/WaitEvent.gpu->network/d,kernels/cuda/backend.cu,$$(AS_CUDA),$(CHECKS)/cuda/backend.o))

.PHONY: test-programs
test-programs: all $(MUTANTS) $(FORMULAS) $(addprefix $(CHECKS)/,ponente-standin misuse exact_total write_cgns monopole huge_partition \
                                               slow_disk.so hdf5_guard.so)

PYTEST = PONENTE_BUILD=$(BUILD) $(PYTHON) -m pytest -c tests/pytest.ini

test:
	@.setup/install test $(BUILD)/venv
	@.setup/install old-vtk $(BUILD)/venv-old-vtk || { rm -rf $(BUILD)/venv-old-vtk; echo "VTK 9.3 will not be tested."; }
	@$(MAKE) test-programs
	$(PYTEST) -n 2 --junit-xml=$(BUILD)/tests/results.xml tests $(PYTEST_FLAGS)

test-slurm:
	@.setup/install slurm $(BUILD)/venv
	@$(MAKE) all
	$(PYTEST) tests/slurm_check.py $(PYTEST_FLAGS)

# Each of our own parsers under libFuzzer, ASan and UBSan, for FUZZ_SECONDS.
FUZZ_SECONDS ?= 600
FUZZ_TARGETS = su2 openfoam msh fluent cgns csv case
FUZZED_SOURCES = $(filter-out meshprep/write.c meshprep/program.c host/base/threads.c,$(PREPARATION_SOURCES)) $(wildcard host/case/*.c) \
                 $(filter-out %/read.c %/gmsh.c %/cgns_file.c,$(wildcard meshprep/readers/*.c))
FUZZ = OMPI_CC=clang MPICH_CC=clang $(CC) -std=gnu11 -D_GNU_SOURCE -I. -O1 -g $(LIBRARY_CFLAGS) \
       -fsanitize=address,undefined -fno-sanitize-recover=all

$(BUILD)/fuzz/%.o: %.c
	$(call compile,$(FUZZ) -fsanitize=fuzzer-no-link,for fuzzing)

$(addprefix $(BUILD)/fuzz/,$(FUZZ_TARGETS)): $(BUILD)/fuzz/%: $(patsubst %.c,$(BUILD)/fuzz/%.o,tests/fuzz/%.c $(FUZZED_SOURCES))
	@echo link $@
	@$(FUZZ) -fsanitize=fuzzer $^ $(SOLVER_LIBS) -lz -o $@

.PHONY: fuzzers
fuzzers:
	@.setup/install fuzz $(BUILD)/venv
	@$(MAKE) $(addprefix $(BUILD)/fuzz/,$(FUZZ_TARGETS))

fuzz: fuzzers $(CHECKS)/write_cgns
	PYTHONPATH=tests $(PYTHON) tests/fuzz/seeds.py $(BUILD)/fuzz
	@$(MAKE) $(addprefix fuzz-,$(FUZZ_TARGETS))

fuzz-%:
	cd $(BUILD)/fuzz && ./$* -max_total_time=$(FUZZ_SECONDS) -timeout=20 -malloc_limit_mb=1000 -close_fd_mask=1 $*.corpus \
	    2> $*.log || { tail -40 $*.log; false; }
	@echo "$*: $$(tail -1 $(BUILD)/fuzz/$*.log)"
