// The module `_meter`: the instructions and the RAM that calls take.
//
// RAM is what is live, not the garbage that piles up in a heap this large. So every few hundred bytes of allocation the
// stopwatch pauses for a census: the collector's marking, without the sweep that would change what later
// allocations cost.
#include "board.h"
#include "py/gc.h"
#include "py/runtime.h"
#include "shared/runtime/gchelper.h"

enum { MIN_CENSUS_BLOCKS = 32, CENSUS_SHARE = 128 }; // between censuses; the peak may overstate by this much
enum { HEAD = 1, TAIL = 2, MARKED_HEAD = 3, ALL_TAILS = 0xaa }; // the collector keeps two bits for each block
enum { UNUSED_STACK = 0x5a5aa5a5, OWN_FRAME_WORDS = 32 };

static struct {
    bool is_watching, is_running, is_profiling;
    uint64_t instructions;
    size_t live_blocks, peak_blocks;
    uint32_t *caller_stack;
} meter;

// Counts the marked blocks, and undoes the marking.
static size_t count_and_unmark(void) {
    const mp_state_mem_area_t *heap = &MP_STATE_MEM(area);
    size_t count = 0;
    bool is_live = false;
    for (uint8_t *states = heap->gc_alloc_table_start, *last = states + heap->gc_last_used_block / 4; states <= last;
         states++) {
        if (*states == ALL_TAILS) {
            count += 4 * is_live;
            continue;
        }
        for (int shift = 0; shift < 8; shift += 2) {
            int state = *states >> shift & 3;
            is_live = state == TAIL ? is_live : state == MARKED_HEAD;
            count += is_live;
            *states ^= state == MARKED_HEAD ? (MARKED_HEAD ^ HEAD) << shift : 0;
        }
    }
    return count;
}

static void take_census(void) {
    size_t at_most = meter.live_blocks + MP_STATE_MEM(gc_alloc_amount);
    gc_collect_start();
    gc_helper_collect_regs_and_stack();
    if (MP_STATE_MEM(gc_stack_overflow)) {
        report_fault("too many objects to count", 0);
    }
    MP_STATE_THREAD(gc_lock_depth) &= ~GC_COLLECT_FLAG;
    meter.live_blocks = count_and_unmark();
    meter.peak_blocks = MAX(meter.peak_blocks, MAX(at_most, meter.live_blocks));
    MP_STATE_MEM(gc_alloc_threshold) = MAX(MIN_CENSUS_BLOCKS, meter.live_blocks / CENSUS_SHARE);
}

static void collect(void) {
    gc_collect_start();
    gc_helper_collect_regs_and_stack();
    gc_collect_end();
}

void gc_collect(void) {
    const mp_state_mem_area_t *heap = &MP_STATE_MEM(area);
    bool is_census = MP_STATE_MEM(gc_alloc_amount) >= MP_STATE_MEM(gc_alloc_threshold);
    if (meter.is_running) {
        meter.instructions += board_stop_stopwatch();
    }
    if (meter.is_watching) {
        take_census();
    }
    if (meter.is_running) {
        board_start_stopwatch(meter.is_profiling);
    }
    // The allocator takes a census for a collection, and would give up on a heap that is only full of garbage.
    if (!is_census || heap->gc_last_used_block / 4 > heap->gc_alloc_table_byte_len / 8 * 7) {
        collect();
    }
}

void meter_reset(void) {
    meter.is_watching = meter.is_running = false;
    MP_STATE_MEM(gc_alloc_threshold) = SIZE_MAX;
}

// watch(is_profiling): start afresh, and return the bytes of heap in use.
static mp_obj_t watch(mp_obj_t is_profiling) {
    meter_reset();
    collect();
    meter.is_watching = true;
    meter.is_profiling = mp_obj_is_true(is_profiling);
    meter.instructions = meter.live_blocks = meter.peak_blocks = 0;
    meter.caller_stack = stack_bottom;
    take_census();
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
    take_census();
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
