# Finds the compilers and libraries. Any of these variables can be set on make's command line instead.

ifeq ($(origin CC),default)
CC := $(shell command -v mpicc || echo cc)
endif
X86 := $(findstring x86_64,$(shell $(CC) -dumpmachine 2> /dev/null))

HDF5_PACKAGE := $(firstword $(foreach p,hdf5-openmpi hdf5-mpich hdf5,$(shell pkg-config --exists $p 2> /dev/null && echo $p)))
HDF5_PREFIX := $(or $(HDF5_ROOT),$(HDF5_DIR))
ifneq ($(HDF5_PREFIX),)
HDF5_CFLAGS ?= -I$(HDF5_PREFIX)/include
HDF5_LIBS ?= -L$(HDF5_PREFIX)/lib -Wl,-rpath,$(HDF5_PREFIX)/lib -lhdf5
else ifneq ($(HDF5_PACKAGE),)
HDF5_CFLAGS ?= $(shell pkg-config --cflags $(HDF5_PACKAGE))
HDF5_LIBS ?= $(shell pkg-config --libs $(HDF5_PACKAGE))
endif
HDF5_LIBS ?= -lhdf5

LIBRARY_CFLAGS := $(patsubst -I%,-isystem %,$(HDF5_CFLAGS))
# GNU libiconv's header, which Spack and conda put first, renames iconv_open: the C library alone then does not do.
ICONV_PROBE = '\043include <iconv.h>\nint main(void) { return !iconv_open("", ""); }\n'
ICONV_LIBS ?= $(shell printf $(ICONV_PROBE) | $(CC) $(CPPFLAGS) $(LIBRARY_CFLAGS) -x c - $(LDFLAGS) -o /dev/null 2> /dev/null || echo -liconv)
SOLVER_LIBS := $(HDF5_LIBS) -lmetis -lmuparser -linih $(ICONV_LIBS) $(if $(X86),-lmvec) -lm

has_header = $(shell $(CC) $(CPPFLAGS) $2 -E -include $1 -x c /dev/null > /dev/null 2>&1 && echo yes)
GMSH := $(call has_header,gmshc.h)
CGNS := $(call has_header,cgnslib.h)
LIBRARY_CFLAGS += $(if $(GMSH),-DWITH_GMSH) $(if $(CGNS),-DWITH_CGNS)
MESHPREP_LIBS := $(HDF5_LIBS) $(if $(GMSH),-lgmsh) $(if $(CGNS),-lcgns) -lz -lm

# `make NVCC=` builds without CUDA.
NVCC := $(shell command -v nvcc || command -v $(or $(CUDA_HOME),/usr/local/cuda)/bin/nvcc)
ifneq ($(NVCC),)
# nvcc knows where its toolkit is, which differs between NVIDIA's packages, the HPC SDK and Debian's.
nvcc_paths = $(shell $(NVCC) --dryrun -x cu /dev/null 2>&1 | sed -n 's/^.. $1=//p' | tr -d '"' | tr ' ' '\n' | grep '^$2' | grep -v stubs)
CUDA_INCLUDES := $(call nvcc_paths,INCLUDES,-I) $(if $(NCCL_HOME),-I$(NCCL_HOME)/include)
CUDA_FOLDERS := $(patsubst -L%,%,$(call nvcc_paths,LIBRARIES,-L)) $(if $(NCCL_HOME),$(NCCL_HOME)/lib)
NCCL := $(call has_header,nccl.h,$(CUDA_INCLUDES))
CUDA_CFLAGS := -DWITH_CUDA $(if $(NCCL),-DWITH_NCCL) $(patsubst -I%,-isystem %,$(CUDA_INCLUDES))
RPATH = -Wl,-rpath,
CUDA_LIBS := $(foreach f,$(abspath $(CUDA_FOLDERS)),-L$f $(RPATH)$f) $(if $(NCCL),-lnccl) -lcudart_static -lstdc++ -ldl -lrt -lpthread
endif
