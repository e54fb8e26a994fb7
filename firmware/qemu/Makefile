# MicroPython for one of QEMU's boards. `julet emulate` and `invoke firmware` run this, and set MICROPYTHON,
# CROSS_COMPILE, CPU, CPU_FLAGS, FAMILY (mps2 or r2d) and FLASH_START.
#
# `make core` compiles all that does not depend on the kernels. `make OUT=folder` then links firmware there, with the
# kernels if the folder holds the user C module's sources.
include $(MICROPYTHON)/py/mkenv.mk
QSTR_DEFS = qstrdefsport.h
include $(TOP)/py/py.mk

SRC_C = main.c meter.c romfs.c standard_modules.c $(FAMILY).c
SRC_C += shared/libc/string0.c shared/readline/readline.c shared/runtime/pyexec.c shared/runtime/stdout_helpers.c
SRC_C += shared/runtime/gchelper_generic.c shared/libc/printf.c shared/libc/abort_.c
CFLAGS += -I. -I$(TOP) -I$(BUILD) $(CPU_FLAGS) -DJULET_CPU='"$(CPU)"' -std=gnu99 -Os -Wall -DNDEBUG -U_FORTIFY_SOURCE
CFLAGS += -ffunction-sections -fdata-sections -fsingle-precision-constant -fno-stack-protector -fno-pie
LDFLAGS += $(CPU_FLAGS) -nostdlib -static -T $(FAMILY).ld -Wl,--gc-sections,--defsym=flash_start=$(FLASH_START)

ifeq ($(FAMILY),r2d)
START_O = $(BUILD)/r2d_start.o
PROBE = int g(int); int f(int a) { int b = a >> 4; return b ? g(b) + 1 : 0; }
ifeq ($(shell echo '$(PROBE)' | $(CC) -O2 -xc -S -o - - | grep -c 'tst\|cmp'),0)
PLUGIN = $(BUILD)/sh4_gcc_plugin.so
endif
endif
$(BUILD)/shared/libc/string0.o: private CFLAGS += -fno-builtin

OBJ = $(PY_O) $(addprefix $(BUILD)/, $(SRC_C:.c=.o)) $(START_O)
SRC_QSTR += $(SRC_C)

MODULE_C = $(wildcard $(OUT)/julet_module.c)
OUT_O = $(OUT)/names.o $(if $(MODULE_C),$(OUT)/julet_module.o $(OUT)/julet_kernels.o)

all: $(OUT)/firmware.bin
core: $(OBJ)

ifdef PLUGIN
$(OBJ) $(OUT_O): private CFLAGS += -fplugin=$(PLUGIN)
$(OBJ): | $(PLUGIN)
$(PLUGIN): sh4_gcc_plugin.c | $(HEADER_BUILD)
	$(Q)cc -shared -fPIC -o $@ $<
endif

$(OUT)/names.c:
	$(Q)$(CC) $(CFLAGS) -DNO_QSTR -E $(or $(MODULE_C),-xc /dev/null) \
		| $(PYTHON) name_pool.py $(TOP) $(HEADER_BUILD)/qstrdefs.generated.h $(OUT)

$(OUT)/julet_module.o: $(OUT)/names.c
$(OUT)/julet_module.o: private CFLAGS += -include $(OUT)/names.h
$(OUT)/julet_kernels.o: private CFLAGS += -O2 -g -Wno-unused
$(OUT_O): %.o: %.c
	$(Q)$(CC) $(CFLAGS) -c -o $@ $<

$(OUT)/firmware.elf: $(OUT_O)
	$(Q)$(CC) $(LDFLAGS) -o $@ $(OBJ) $(OUT_O) -Wl,--start-group -lm -lc -lgcc -Wl,--end-group

$(OUT)/firmware.bin: $(OUT)/firmware.elf
	$(Q)$(OBJCOPY) -O binary -j .text $(if $(START_O),-j .data) $< $@

include $(TOP)/py/mkrules.mk
