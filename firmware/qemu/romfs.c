// The read-only file system at /rom, and the `vfs.rom_ioctl` that writes it, as stock firmware has them.
#include <string.h>

#include "board.h"
#include "py/builtin.h"
#include "py/lexer.h"
#include "py/mperrno.h"
#include "py/runtime.h"

enum { DATA = 2, DIRECTORY = 4, FILE = 5, FILE_SYSTEM = 0x14a6b1 }; // kinds of record
enum { COUNT_PARTITIONS = 1, GET_PARTITION, ERASE, WRITE, COMPLETE };
enum { MIN_WRITE_BYTES = 4 };

typedef struct {
    const uint8_t *at, *end;
} span_t;

typedef struct {
    mp_obj_base_t base;
    span_t content;
} file_t;

static size_t take_number(span_t *span) {
    size_t number = 0;
    while (span->at < span->end) {
        number = number << 7 | (*span->at & 0x7f);
        if (!(*span->at++ & 0x80)) {
            break;
        }
    }
    return number;
}

static span_t take_counted(span_t *span) {
    size_t length = take_number(span);
    span_t taken = {span->at, span->at + MIN(length, (size_t)(span->end - span->at))};
    span->at = taken.end;
    return taken;
}

static mp_import_stat_t find_in(span_t records, const char *path, span_t *content) {
    size_t name_length = strcspn(path, "/");
    while (records.at < records.end) {
        size_t kind = take_number(&records);
        span_t record = take_counted(&records);
        span_t name = take_counted(&record);
        if ((size_t)(name.end - name.at) != name_length || memcmp(name.at, path, name_length)) {
            continue;
        }
        if (kind == DIRECTORY) {
            return path[name_length] ? find_in(record, path + name_length + 1, content) : MP_IMPORT_STAT_DIR;
        }
        if (kind == FILE && !path[name_length] && take_number(&record) == DATA) {
            *content = take_counted(&record);
            return MP_IMPORT_STAT_FILE;
        }
    }
    return MP_IMPORT_STAT_NO_EXIST;
}

static mp_import_stat_t find(const char *path, span_t *content) {
    span_t flash = {flash_start, flash_end};
    if (strncmp(path, "/rom/", 5) || flash_start[0] == 0xff || take_number(&flash) != FILE_SYSTEM) {
        return MP_IMPORT_STAT_NO_EXIST;
    }
    return find_in(take_counted(&flash), path + 5, content);
}

static span_t content_of(const char *path) {
    span_t content;
    if (find(path, &content) != MP_IMPORT_STAT_FILE) {
        mp_raise_OSError(MP_ENOENT);
    }
    return content;
}

mp_import_stat_t mp_import_stat(const char *path) {
    span_t content;
    return find(path, &content);
}

void mp_reader_new_file(mp_reader_t *reader, qstr path) {
    span_t content = content_of(qstr_str(path));
    mp_reader_new_mem(reader, content.at, content.end - content.at, MP_READER_IS_ROM);
}

mp_lexer_t *mp_lexer_new_from_file(qstr path) {
    mp_reader_t reader;
    mp_reader_new_file(&reader, path);
    return mp_lexer_new(path, reader);
}

// A file can only be mapped: `with open(path, "rb") as file: memoryview(file)`.

static mp_int_t map_file(mp_obj_t file, mp_buffer_info_t *buffer, mp_uint_t flags) {
    span_t content = ((file_t *)MP_OBJ_TO_PTR(file))->content;
    *buffer = (mp_buffer_info_t){(void *)content.at, content.end - content.at, 'B'};
    return flags & MP_BUFFER_WRITE;
}

static mp_obj_t do_nothing(size_t count, const mp_obj_t *values) {
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_VAR(do_nothing_obj, 0, do_nothing);

static const mp_rom_map_elem_t file_methods_table[] = {
    {MP_ROM_QSTR(MP_QSTR___enter__), MP_ROM_PTR(&mp_identity_obj)},
    {MP_ROM_QSTR(MP_QSTR___exit__), MP_ROM_PTR(&do_nothing_obj)},
};
static MP_DEFINE_CONST_DICT(file_methods, file_methods_table);
static MP_DEFINE_CONST_OBJ_TYPE(file_type, MP_QSTR_FileIO, MP_TYPE_FLAG_NONE, buffer, map_file, locals_dict,
                                &file_methods);

mp_obj_t mp_builtin_open(size_t count, const mp_obj_t *values, mp_map_t *keywords) {
    file_t *file = mp_obj_malloc(file_t, &file_type);
    file->content = content_of(mp_obj_str_get_str(values[0]));
    return MP_OBJ_FROM_PTR(file);
}
MP_DEFINE_CONST_FUN_OBJ_KW(mp_builtin_open_obj, 1, mp_builtin_open);

// Like NOR flash, erasing sets every bit and writing can only clear them.
static mp_obj_t rom_ioctl(size_t count, const mp_obj_t *values) {
    size_t size = LIMITS.flash_bytes ? LIMITS.flash_bytes : (size_t)(flash_end - flash_start);
    size_t place = count > 2 ? mp_obj_get_int(values[2]) : 0; // a length to erase, or an offset to write at
    mp_int_t request = mp_obj_get_int(values[0]);
    mp_buffer_info_t data;
    if (request == COUNT_PARTITIONS) {
        return MP_OBJ_NEW_SMALL_INT(1);
    } else if (request == GET_PARTITION) {
        return mp_obj_new_memoryview('B', size, flash_start);
    } else if (request == ERASE && count == 3 && place <= size) {
        memset(flash_start, 0xff, place);
        return MP_OBJ_NEW_SMALL_INT(MIN_WRITE_BYTES);
    } else if (request == WRITE && count == 4 && mp_get_buffer(values[3], &data, MP_BUFFER_READ) && place <= size &&
               data.len <= size - place) {
        for (size_t at = 0; at < data.len; at++) {
            flash_start[place + at] &= ((uint8_t *)data.buf)[at];
        }
        return MP_OBJ_NEW_SMALL_INT(0);
    }
    return MP_OBJ_NEW_SMALL_INT(request == COMPLETE ? 0 : -MP_EINVAL);
}
static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(rom_ioctl_obj, 1, 4, rom_ioctl);

static const mp_rom_map_elem_t vfs_table[] = {
    {MP_ROM_QSTR(MP_QSTR_rom_ioctl), MP_ROM_PTR(&rom_ioctl_obj)},
    {MP_ROM_QSTR(MP_QSTR_umount), MP_ROM_PTR(&do_nothing_obj)}, // nothing of the file system is cached
};
static MP_DEFINE_CONST_DICT(vfs_globals, vfs_table);
const mp_obj_module_t vfs_module = {{&mp_type_module}, (mp_obj_dict_t *)&vfs_globals};
MP_REGISTER_MODULE(MP_QSTR_vfs, vfs_module);
