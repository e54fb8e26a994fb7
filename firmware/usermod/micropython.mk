# julet's kernels as a user C module, for the ports that build with Make.
JULET_DIR := $(USERMOD_DIR)
SRC_USERMOD_C += $(JULET_DIR)/julet_module.c
SRC_USERMOD_LIB_C += $(JULET_DIR)/julet_kernels.c
QSTR_GLOBAL_DEPENDENCIES += $(JULET_DIR)/julet_api.h

# Ports build for size; the kernels are where the time goes.
JULET_KERNEL_CFLAGS ?= -O2
%/julet_kernels.o: private CFLAGS += $(JULET_KERNEL_CFLAGS) -Wno-unused
