// The module `_meter`: the instructions and the RAM that calls take.
//
// The heap is far larger than a real board's, so garbage would pile up in it. While RAM is watched, the collector runs
// every few hundred bytes instead, and the peak is read just before it does. Those collections are not counted as work.
#include "board.h"
#include "py/gc.h"
#include "py/runtime.h"
#include "shared/runtime/gchelper.h"

enum { MIN_GARBAGE_BLOCKS = 16, GARBAGE_SHARE = 256 }; // the peak overstates by at most the larger of these
enum { UNUSED_STACK = 0x5a5aa5a5, OWN_FRAME_WORDS = 32 };

static struct {
    bool is_watching, is_running, is_profiling;
    uint64_t instructions;
    size_t peak_blocks;
    uint32_t *caller_stack;
} meter;

static size_t used_blocks(void) {
    static const uint8_t used_of_two[16] = {0, 1, 1, 1, 1, 2, 2, 2, 1, 2, 2, 2, 1, 2, 2, 2};
    const mp_state_mem_area_t *heap = &MP_STATE_MEM(area);
    const uint8_t *states = heap->gc_alloc_table_start; // two bits a block, 0 when it is free
    size_t count = 0;
    for (size_t at = 0; at <= heap->gc_last_used_block / 4; at++) {
        count += used_of_two[states[at] & 15] + used_of_two[states[at] >> 4];
    }
    return count;
}

static void note_peak(void) {
    size_t used = used_blocks();
    meter.peak_blocks = MAX(meter.peak_blocks, used);
    MP_STATE_MEM(gc_alloc_threshold) = MAX(MIN_GARBAGE_BLOCKS, used / GARBAGE_SHARE);
}

void gc_collect(void) {
    if (meter.is_running) {
        meter.instructions += board_stop_stopwatch();
    }
    if (meter.is_watching) {
        note_peak();
    }
    gc_collect_start();
    gc_helper_collect_regs_and_stack();
    gc_collect_end();
    if (meter.is_running) {
        board_start_stopwatch(meter.is_profiling);
    }
}

void meter_reset(void) {
    meter.is_watching = meter.is_running = false;
    MP_STATE_MEM(gc_alloc_threshold) = SIZE_MAX;
}

// watch(is_profiling): start afresh, and return the bytes of heap in use.
static mp_obj_t watch(mp_obj_t is_profiling) {
    meter_reset();
    gc_collect();
    meter.is_watching = true;
    meter.is_profiling = mp_obj_is_true(is_profiling);
    meter.instructions = meter.peak_blocks = 0;
    meter.caller_stack = stack_bottom;
    note_peak();
    volatile uint32_t *end = (uint32_t *)__builtin_frame_address(0) - OWN_FRAME_WORDS;
    for (volatile uint32_t *word = stack_bottom; word < end; word++) {
        *word = UNUSED_STACK;
    }
    return MP_OBJ_NEW_SMALL_INT(meter.peak_blocks * MICROPY_BYTES_PER_GC_BLOCK);
}
static MP_DEFINE_CONST_FUN_OBJ_1(watch_obj, watch);

// run(function, *arguments): call it, counting its instructions.
static mp_obj_t run(size_t count, const mp_obj_t *values) {
    meter.caller_stack = MAX(meter.caller_stack, (uint32_t *)__builtin_frame_address(0));
    meter.is_running = true;
    board_start_stopwatch(meter.is_profiling);
    mp_obj_t result = mp_call_function_n_kw(values[0], count - 1, 0, values + 1);
    meter.instructions += board_stop_stopwatch();
    meter.is_running = false;
    return result;
}
static MP_DEFINE_CONST_FUN_OBJ_VAR(run_obj, 1, run);

// spent(): the instructions since `watch`, or since this was last called.
static mp_obj_t spent(void) {
    uint64_t instructions = meter.instructions;
    meter.instructions = 0;
    return instructions >> 30 ? mp_obj_new_int_from_ull(instructions) : MP_OBJ_NEW_SMALL_INT(instructions);
}
static MP_DEFINE_CONST_FUN_OBJ_0(spent_obj, spent);

// peaks(): stop watching, and return the most bytes of heap, and of stack below `run`, that were in use.
static mp_obj_t peaks(void) {
    const uint32_t *deepest = stack_bottom;
    while (*deepest == UNUSED_STACK) {
        deepest++;
    }
    note_peak();
    meter_reset();
    mp_obj_t sizes[] = {
        MP_OBJ_NEW_SMALL_INT(meter.peak_blocks * MICROPY_BYTES_PER_GC_BLOCK),
        MP_OBJ_NEW_SMALL_INT(MAX(0, meter.caller_stack - deepest) * sizeof *deepest),
    };
    return mp_obj_new_tuple(2, sizes);
}
static MP_DEFINE_CONST_FUN_OBJ_0(peaks_obj, peaks);

// spin(turns): a loop of known length, against which to check the count.
static mp_obj_t spin(mp_obj_t turns) {
    board_spin(mp_obj_get_int(turns));
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_1(spin_obj, spin);

// audio(size): the start of the memory into which the host writes clips.
static mp_obj_t audio(mp_obj_t size) {
    return mp_obj_new_memoryview('B', MIN(mp_obj_get_int(size), audio_end - audio_start), audio_start);
}
static MP_DEFINE_CONST_FUN_OBJ_1(audio_obj, audio);

static const mp_rom_map_elem_t meter_table[] = {
    {MP_ROM_QSTR(MP_QSTR_audio), MP_ROM_PTR(&audio_obj)}, {MP_ROM_QSTR(MP_QSTR_peaks), MP_ROM_PTR(&peaks_obj)},
    {MP_ROM_QSTR(MP_QSTR_run), MP_ROM_PTR(&run_obj)},     {MP_ROM_QSTR(MP_QSTR_spent), MP_ROM_PTR(&spent_obj)},
    {MP_ROM_QSTR(MP_QSTR_spin), MP_ROM_PTR(&spin_obj)},   {MP_ROM_QSTR(MP_QSTR_watch), MP_ROM_PTR(&watch_obj)},
};
static MP_DEFINE_CONST_DICT(meter_globals, meter_table);
const mp_obj_module_t meter_module = {{&mp_type_module}, (mp_obj_dict_t *)&meter_globals};
MP_REGISTER_MODULE(MP_QSTR__meter, meter_module);
