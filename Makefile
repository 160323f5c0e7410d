# `make` builds build/bin/ponente and installs nothing. docs/installing.md lists the targets and variables.

PREFIX ?= /usr/local
BUILD ?= build
CUDA_ARCHS ?= 80 90
CFLAGS ?= -O2 -g1
NVCCFLAGS ?= -O3 -lineinfo

include .setup/libraries.mk

ifeq ($(filter -j%,$(MAKEFLAGS))$(filter-out 0,$(MAKELEVEL)),)
MAKEFLAGS += -j$(shell nproc)
endif
MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.PHONY: all setup demo validate gpu-report test test-slurm fuzz lint format install dist clean FORCE

WARNINGS = -Wall -Wextra -Wshadow $(if $(WERROR),-Werror)
C_FLAGS = -std=gnu11 -D_GNU_SOURCE -I. -fopenmp -fno-math-errno $(WARNINGS) -Wconversion -Wno-sign-conversion \
          $(LIBRARY_CFLAGS) $(CPPFLAGS) $(CFLAGS)
# The kernels use nothing newer than sm_80, so these GPUs share its PTX and the slow front end runs once.
ptx = compute_$(if $(filter 86 87 89 90,$1),80,$1)
NEWEST_PTX = $(call ptx,$(lastword $(CUDA_ARCHS)))
GENCODE = $(foreach a,$(CUDA_ARCHS),-gencode arch=$(call ptx,$a),code=sm_$a) -gencode arch=$(NEWEST_PTX),code=$(NEWEST_PTX)
CU_FLAGS = -std=c++17 -I. $(GENCODE) -Xcompiler -Wall,-Wextra $(if $(WERROR),-Werror all-warnings) $(NVCCFLAGS)

INSTRUCTION_SETS = portable $(if $(X86),avx2 avx512)
FLAGS_avx2 = -mavx2 -mfma -mtune=skylake
FLAGS_avx512 = -mavx512f -mavx512dq -mavx512vl -mfma -mtune=skylake-avx512
PRECISIONS = 64 32

objects = $(patsubst %,$(BUILD)/obj/%.o,$(basename $1))
BASE_SOURCES = $(wildcard host/base/*.c host/format/*.c) kernels/error.c
PREPARATION_SOURCES = $(BASE_SOURCES) $(filter-out %main.c,$(wildcard meshprep/*.c))
MISSING_READERS = $(if $(GMSH),,meshprep/readers/gmsh.c) $(if $(CGNS),,meshprep/readers/cgns_file.c)
MESHPREP_SOURCES = meshprep/main.c $(filter-out $(MISSING_READERS),$(wildcard meshprep/readers/*.c))
GPU_HOST_SOURCES = host/ranks/gpu.c host/ranks/exchange_nccl.c
HOST_SOURCES = $(filter-out $(GPU_HOST_SOURCES),$(wildcard host/*.c host/*/*.c kernels/*.c)) kernels/cpu/backend.c
CPU_KERNELS = $(foreach i,$(INSTRUCTION_SETS),$(foreach p,$(PRECISIONS),$(BUILD)/obj/kernels/cpu/$i-$p.o))
CPU_IMPLICIT = $(subst /cpu/,/cpu/implicit/,$(CPU_KERNELS))
CPU_BLOCKS = $(subst /cpu/,/cpu/blocks/,$(CPU_KERNELS))
CUDA_KERNELS = $(foreach p,$(PRECISIONS),$(BUILD)/obj/kernels/cuda/kernels-$p.o)
COMMON_OBJECTS = $(CPU_KERNELS) $(CPU_IMPLICIT) $(CPU_BLOCKS) $(call objects,$(HOST_SOURCES))
GPU_OBJECTS = $(if $(NVCC),$(CUDA_KERNELS) $(call objects,kernels/cuda/backend.cu)) $(call objects,$(GPU_HOST_SOURCES))

REPORT = $(patsubst host/report/%,$(BUILD)/libexec/ponente-report/%,$(wildcard host/report/*.py))
HELPERS = $(BUILD)/libexec/ponente-meshprep $(BUILD)/libexec/ponente-box
all: $(BUILD)/bin/ponente $(HELPERS) $(REPORT)
	@echo "built $(BUILD)/bin/ponente: CPU$(if $(NVCC), and CUDA back ends$(if $(NCCL),,; no NCCL: one GPU only), back end only (no nvcc))$(if $(GMSH),,; no Gmsh: no .msh or .geo meshes)$(if $(CGNS),,; no CGNS: no .cgns meshes)"

# Rewritten only when the settings change, so that everything is then rebuilt.
SETTINGS = $(BUILD)/settings
$(SETTINGS): FORCE
	@mkdir -p $(@D)
	@echo '$(CC) $(C_FLAGS) $(NVCC) $(CU_FLAGS) $(CUDA_CFLAGS) $(SOLVER_LIBS) $(MESHPREP_LIBS)' > $@.new
	@cmp -s $@.new $@ || { .setup/check-libraries $(CC) $(C_FLAGS) && cp $@.new $@; }

define compile
	@mkdir -p $(@D)
	@echo "compile $< $2"
	@$1 -MMD -MP -c $< -o $@
endef

$(BUILD)/obj/%.o: %.c $(SETTINGS)
	$(call compile,$(CC) $(C_FLAGS) $(if $(filter $<,$(GPU_HOST_SOURCES)),$(CUDA_CFLAGS)))

compile_for_cpu = $(call compile,$(CC) $(C_FLAGS) -ffp-contract=fast $(FLAGS_$(word 1,$(subst -, ,$*))) \
                      -DINSTRUCTIONS=$(word 1,$(subst -, ,$*)) -DSCALAR_BITS=$(word 2,$(subst -, ,$*)),$*)

$(CPU_KERNELS): $(BUILD)/obj/kernels/cpu/%.o: kernels/cpu/kernels.c $(SETTINGS)
	$(compile_for_cpu)

$(CPU_IMPLICIT): $(BUILD)/obj/kernels/cpu/implicit/%.o: kernels/cpu/implicit.c $(SETTINGS)
	$(compile_for_cpu)

$(CPU_BLOCKS): $(BUILD)/obj/kernels/cpu/blocks/%.o: kernels/cpu/blocks.c $(SETTINGS)
	$(compile_for_cpu)

# ptxas's account of registers and spills is kept beside each object.
$(CUDA_KERNELS): $(BUILD)/obj/kernels/cuda/kernels-%.o: kernels/cuda/kernels.cu $(SETTINGS)
	$(call compile,$(NVCC) $(CU_FLAGS) -DSCALAR_BITS=$* -Xptxas -v 2> $@.ptxas,$*) || { cat $@.ptxas; false; }

$(BUILD)/obj/%.o: %.cu $(SETTINGS)
	$(call compile,$(NVCC) $(CU_FLAGS))

define link
	@mkdir -p $(@D)
	@echo "link $@"
	@$(CC) -fopenmp $(LDFLAGS) $^ $1 -o $@
endef

$(BUILD)/bin/ponente: $(GPU_OBJECTS) $(COMMON_OBJECTS)
	$(call link,$(SOLVER_LIBS) $(CUDA_LIBS))

$(BUILD)/libexec/ponente-meshprep: $(call objects,$(MESHPREP_SOURCES) $(PREPARATION_SOURCES))
	$(call link,$(MESHPREP_LIBS))

$(BUILD)/libexec/ponente-box: $(call objects,meshprep/box_main.c $(PREPARATION_SOURCES))
	$(call link,$(HDF5_LIBS) -lm)

$(BUILD)/libexec/ponente-report/%: host/report/%
	@install -D -m 644 $< $@

# `ponente report` gets a Python of its own in the prefix, unless this is a staged install or REPORT_PYTHON=no.
REPORT_PYTHON ?= $(if $(DESTDIR),no,yes)
install: all
	install -D $(BUILD)/bin/ponente "$(DESTDIR)$(PREFIX)/bin/ponente"
	install -D -t "$(DESTDIR)$(PREFIX)/libexec" $(HELPERS)
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/libexec/ponente-report" $(REPORT)
	find cases docs README.md -type f -not -path '*/.ponente/*' -not -path '*.out/*' -not -name '*.pyc' \
	    -exec install -D -m 644 {} "$(DESTDIR)$(PREFIX)/share/ponente/{}" \;
ifeq ($(REPORT_PYTHON),yes)
	@.setup/install report "$(PREFIX)/libexec/ponente-python" || \
	    echo "Ponente is installed, but 'ponente report' will need a Python with matplotlib, h5py and vtk."
endif

VERSION := $(shell sed -n 's/.*PONENTE_VERSION "\(.*\)"/\1/p' host/version.h)
dist:
	@mkdir -p $(BUILD)
	git archive --prefix=ponente-$(VERSION)/ -o $(BUILD)/ponente-$(VERSION).tar.gz HEAD

PYTHON = $(BUILD)/venv/bin/python

# The sub-make looks for the libraries again, now that they are installed.
setup:
	@.setup/install demo $(BUILD)/venv
	@$(MAKE) all

demo: setup
	$(BUILD)/bin/ponente run cases/forward-step/forward-step.ini --output $(BUILD)/demo --overwrite
	$(PYTHON) cases/picture.py $(BUILD)/demo/final.vtkhdf $(BUILD)/demo/forward-step.png
	$(BUILD)/bin/ponente report $(BUILD)/demo

validate: setup
	PONENTE=$(abspath $(BUILD)/bin/ponente) $(PYTHON) tests/validation --folder $(BUILD)/validation $(CASE)

gpu-report: all
	-@.setup/install report-tests $(BUILD)/venv
	@profiling/gpu_report.sh $(BUILD)

-include tests/tests.mk .ci/lint.mk

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD) -name '*.d' -not -path '*/venv*/*' 2> /dev/null)
