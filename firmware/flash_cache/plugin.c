// A QEMU plugin that counts what would miss the cache through which an RP2040 or RP2350 reads its flash: 16 KB, in
// two ways of 8-byte lines. The firmware and the ROMFS partition are flash. It counts while the meter's stopwatch runs.
//
// The build defines PLUGIN_VERSION, FLASH_START and BIN_BYTES. The counts lie in the file `misses`, which the host has
// made: one for the firmware, and then one for each BIN_BYTES of the partition.
#include <fcntl.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/mman.h>

// QEMU's interface. Distributions do not install its header.
typedef struct block block;
typedef struct instruction instruction;
enum { NO_REGISTERS = 0, READS_AND_WRITES = 3 };
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t, void (*)(uint64_t, block *));
void qemu_plugin_register_vcpu_tb_exec_cb(block *, void (*)(unsigned, void *), int, void *);
void qemu_plugin_register_vcpu_mem_cb(instruction *, void (*)(unsigned, uint32_t, uint64_t, void *), int, int, void *);
size_t qemu_plugin_tb_n_insns(const block *);
uint64_t qemu_plugin_tb_vaddr(const block *);
instruction *qemu_plugin_tb_get_insn(const block *, size_t);
size_t qemu_plugin_insn_size(const instruction *);
int qemu_plugin_version = PLUGIN_VERSION;

enum { LINE_BYTES = 8, SETS = 1024 };
enum { FIRMWARE_END = 1 << 20, FLASH_BYTES = 16 << 20 };         // as in mps2.ld
enum { STOPWATCH_STOP = 0x40001004, STOPWATCH_START = 0x40001008 }; // the registers that mps2.c uses for these

static uint32_t newer[SETS], older[SETS], *counts;
static bool is_counting;

static void read_flash(uint32_t address) {
    uint32_t line = address / LINE_BYTES, set = line % SETS;
    if (line != newer[set]) {
        if (line != older[set]) {
            counts[address < FIRMWARE_END ? 0 : 1 + (address - FLASH_START) / BIN_BYTES] += LINE_BYTES;
        }
        older[set] = newer[set];
        newer[set] = line;
    }
}

static void access_memory(unsigned processor, uint32_t kind, uint64_t address, void *unused) {
    if (address == STOPWATCH_START || address == STOPWATCH_STOP) {
        is_counting = address == STOPWATCH_START;
    } else if (is_counting && (address < FIRMWARE_END || address - FLASH_START < FLASH_BYTES)) {
        read_flash(address);
    }
}

// `span` has the block's first address in its upper half, and its end in its lower.
static void run_block(unsigned processor, void *span) {
    for (uint32_t at = (uintptr_t)span >> 32 & -LINE_BYTES; is_counting && at < (uint32_t)(uintptr_t)span;
         at += LINE_BYTES) {
        read_flash(at);
    }
}

static void translate_block(uint64_t plugin, block *code) {
    uint64_t start = qemu_plugin_tb_vaddr(code), end = start;
    for (size_t at = 0; at < qemu_plugin_tb_n_insns(code); at++) {
        instruction *each = qemu_plugin_tb_get_insn(code, at);
        qemu_plugin_register_vcpu_mem_cb(each, access_memory, NO_REGISTERS, READS_AND_WRITES, NULL);
        end += qemu_plugin_insn_size(each);
    }
    if (end <= FIRMWARE_END) {
        qemu_plugin_register_vcpu_tb_exec_cb(code, run_block, NO_REGISTERS, (void *)(start << 32 | end));
    }
}

int qemu_plugin_install(uint64_t plugin, const void *about, int count, char **arguments) {
    size_t size = (1 + FLASH_BYTES / BIN_BYTES) * sizeof *counts;
    counts = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, open("misses", O_RDWR), 0);
    qemu_plugin_register_vcpu_tb_trans_cb(plugin, translate_block);
    return counts == MAP_FAILED;
}
