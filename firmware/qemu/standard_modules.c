// The little of `binascii` and `time` that the board link uses. MicroPython's source distribution has neither.
#include <string.h>

#include "board.h"
#include "py/runtime.h"

static mp_obj_t crc32(size_t count, const mp_obj_t *values) {
    static uint32_t table[256];
    for (uint32_t byte = 1; !table[255]; byte++) {
        uint32_t bits = byte;
        for (int bit = 0; bit < 8; bit++) {
            bits = bits >> 1 ^ (bits & 1 ? 0xedb88320 : 0);
        }
        table[byte] = bits;
    }
    mp_buffer_info_t data;
    mp_get_buffer_raise(values[0], &data, MP_BUFFER_READ);
    uint32_t crc = ~(uint32_t)(count > 1 ? mp_obj_get_int_truncated(values[1]) : 0);
    for (size_t at = 0; at < data.len; at++) {
        crc = crc >> 8 ^ table[(crc ^ ((uint8_t *)data.buf)[at]) & 0xff];
    }
    return mp_obj_new_int_from_uint(~crc);
}
static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(crc32_obj, 1, 2, crc32);

static mp_obj_t a2b_base64(mp_obj_t text) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    mp_buffer_info_t encoded;
    mp_get_buffer_raise(text, &encoded, MP_BUFFER_READ);
    vstr_t decoded;
    vstr_init(&decoded, encoded.len * 3 / 4 + 1);
    uint32_t bits = 0, bit_count = 0;
    for (size_t at = 0; at < encoded.len; at++) {
        const char *digit = memchr(digits, ((char *)encoded.buf)[at], 64);
        if (digit) {
            bits = bits << 6 | (digit - digits);
            bit_count += 6;
        }
        if (bit_count >= 8) {
            bit_count -= 8;
            vstr_add_byte(&decoded, bits >> bit_count);
        }
    }
    return mp_obj_new_bytes_from_vstr(&decoded);
}
static MP_DEFINE_CONST_FUN_OBJ_1(a2b_base64_obj, a2b_base64);

static const mp_rom_map_elem_t binascii_table[] = {
    {MP_ROM_QSTR(MP_QSTR_a2b_base64), MP_ROM_PTR(&a2b_base64_obj)},
    {MP_ROM_QSTR(MP_QSTR_crc32), MP_ROM_PTR(&crc32_obj)},
};
static MP_DEFINE_CONST_DICT(binascii_globals, binascii_table);
const mp_obj_module_t binascii_module = {{&mp_type_module}, (mp_obj_dict_t *)&binascii_globals};
MP_REGISTER_MODULE(MP_QSTR_binascii, binascii_module);

enum { TICKS_MASK = (1 << 30) - 1 };

static mp_obj_t ticks_us(void) {
    static uint32_t last;
    static uint64_t nanoseconds;
    uint32_t now = board_ticks();
    nanoseconds += board_instructions(now - last);
    last = now;
    return MP_OBJ_NEW_SMALL_INT(nanoseconds / 1000 & TICKS_MASK);
}
static MP_DEFINE_CONST_FUN_OBJ_0(ticks_us_obj, ticks_us);

static mp_obj_t ticks_diff(mp_obj_t end, mp_obj_t start) {
    mp_int_t half = (TICKS_MASK + 1) / 2;
    return MP_OBJ_NEW_SMALL_INT(((mp_obj_get_int(end) - mp_obj_get_int(start) + half) & TICKS_MASK) - half);
}
static MP_DEFINE_CONST_FUN_OBJ_2(ticks_diff_obj, ticks_diff);

static const mp_rom_map_elem_t time_table[] = {
    {MP_ROM_QSTR(MP_QSTR_ticks_diff), MP_ROM_PTR(&ticks_diff_obj)},
    {MP_ROM_QSTR(MP_QSTR_ticks_us), MP_ROM_PTR(&ticks_us_obj)},
};
static MP_DEFINE_CONST_DICT(time_globals, time_table);
const mp_obj_module_t time_module = {{&mp_type_module}, (mp_obj_dict_t *)&time_globals};
MP_REGISTER_MODULE(MP_QSTR_time, time_module);
