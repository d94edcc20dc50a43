/* Reading sound messages quickly. Whatever is in doubt is left to framing.py and parser.py, which say what is wrong. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>
#include <string.h>

#define SOH 1
#define TRAILER_BYTES 7
#define MOST_DIGITS 18
#define MOST_TAG_DIGITS 9
#define MSG_TYPE 2 /* its place among the fields */
#define FIELDS_ON_STACK 64
#define SLOT_BITS 16
#define LONGEST_VALUE_KEPT 32
#define LONGEST_KEY_KEPT 256
#define MOST_PICKED 16

typedef unsigned char byte;

static inline int is_digit(byte c) { return (unsigned)(c - '0') < 10; }

static inline size_t slot_of(uint64_t hash) { return (size_t)((hash * 0x9E3779B97F4A7C15u) >> (64 - SLOT_BITS)); }

/* Frames */

/* The size of the sound frame that `data` starts with, or 0. */
static Py_ssize_t frame_size(const byte *data, Py_ssize_t size, Py_ssize_t max_bytes)
{
    const byte *end = data + size, *at, *from;
    int64_t length = 0;
    byte total = 0;

    if (size < 5 || memcmp(data, "8=FIX", 5))
        return 0;
    for (at = from = data + 5; at < end && at - from < 12; at++)
        if (!is_digit(*at) && *at != '.' && (*at < 'A' || *at > 'Z'))
            break;
    if (at == from || end - at < 3 || memcmp(at, "\0019=", 3))
        return 0;
    for (from = at += 3; at < end && at - from < MOST_DIGITS && is_digit(*at); at++)
        length = length * 10 + (*at - '0');
    if (at == from || at == end || *at++ != SOH || length > max_bytes || length > end - at - TRAILER_BYTES)
        return 0;
    at += length;
    if (memcmp(at - 1, "\00110=", 4) || at[6] != SOH)
        return 0;
    for (from = data; from < at; from++)
        total += *from;
    if (at[3] != '0' + total / 100 || at[4] != '0' + total / 10 % 10 || at[5] != '0' + total % 10)
        return 0;
    return at + TRAILER_BYTES - data;
}

static PyObject *sound_frame(PyObject *module, PyObject *const *args, Py_ssize_t count)
{
    if (count != 3 || !PyBytes_Check(args[0]) || !PyLong_Check(args[1]) || !PyLong_Check(args[2]))
        return PyErr_Format(PyExc_TypeError, "sound_frame takes a buffer, a start and a limit");
    Py_ssize_t size = PyBytes_GET_SIZE(args[0]), start = PyLong_AsSsize_t(args[1]), limit = PyLong_AsSsize_t(args[2]);
    if (start < 0 || start > size || limit < 0) {
        PyErr_Clear();
        Py_RETURN_NONE;
    }
    const char *data = PyBytes_AS_STRING(args[0]) + start;
    Py_ssize_t found = frame_size((const byte *)data, size - start, limit);
    if (!found)
        Py_RETURN_NONE;
    return found == size ? Py_NewRef(args[0]) : PyBytes_FromStringAndSize(data, found);
}

static PyObject *sequence_number(PyObject *module, PyObject *text)
{
    if (!PyUnicode_Check(text))
        return PyErr_Format(PyExc_TypeError, "sequence_number takes a string");
    Py_ssize_t size = PyUnicode_GET_LENGTH(text);
    long long number = size && size <= MOST_DIGITS && PyUnicode_IS_ASCII(text) ? 0 : -1;
    for (Py_ssize_t index = 0; index < size && number >= 0; index++) {
        byte c = PyUnicode_1BYTE_DATA(text)[index];
        number = is_digit(c) ? number * 10 + (c - '0') : -1;
    }
    return PyLong_FromLongLong(number);
}

/* Fields */

typedef struct {
    const byte *value;
    Py_ssize_t size;
    uint64_t packed; /* the value itself if it has up to eight bytes, and otherwise a hash of it */
    uint32_t tag;
} Span;

typedef struct {
    Span *spans;
    Py_ssize_t count;
    uint64_t shape; /* a hash of the tags and the MsgType */
    Span on_stack[FIELDS_ON_STACK];
} Split;

static void release(Split *split)
{
    if (split->spans != split->on_stack)
        PyMem_Free(split->spans);
}

static int make_room(Split *split, const byte *at, const byte *end)
{
    size_t room = FIELDS_ON_STACK;
    for (; at < end; at++)
        room += *at == SOH;
    Span *spans = PyMem_New(Span, room);
    if (spans)
        split->spans = memcpy(spans, split->on_stack, sizeof split->on_stack);
    return spans != NULL;
}

/* Whether the message is a run of tag=value with no empty value. Call `release` whatever the answer. */
static int split_fields(Split *split, PyObject *raw)
{
    const byte *at = (const byte *)PyBytes_AS_STRING(raw), *end = at + PyBytes_GET_SIZE(raw);
    Py_ssize_t count = 0;
    uint64_t shape = 0;

    split->spans = split->on_stack;
    if (at == end || end[-1] != SOH) /* which stops each loop below */
        return 0;
    while (at < end) {
        const byte *from = at;
        uint32_t tag = 0;
        uint64_t packed = 0;
        if (count == FIELDS_ON_STACK && !make_room(split, at, end))
            return 0;
        for (; is_digit(*at); at++)
            tag = tag * 10 + (uint32_t)(*at - '0');
        if (at == from || at - from > MOST_TAG_DIGITS || *at != '=')
            return 0;
        for (from = ++at; *at != SOH; at++)
            packed = (packed << 8 | packed >> 56) ^ *at;
        if (at == from)
            return 0;
        split->spans[count++] = (Span){from, at++ - from, packed, tag};
        shape = shape * 1000003 + tag;
    }
    if (count <= MSG_TYPE)
        return 0;
    split->count = count;
    split->shape = (shape * 1000003 + split->spans[MSG_TYPE].packed) & (UINT64_MAX >> 5);
    return 1;
}

static int is_between(const byte *at, int least, int most)
{
    int number = (at[0] - '0') * 10 + (at[1] - '0');
    return is_digit(at[0]) && is_digit(at[1]) && number >= least && number <= most;
}

static int are_digits(const byte *at, Py_ssize_t size)
{
    while (size && is_digit(at[size - 1]))
        size--;
    return !size;
}

/* A client's timestamps may all differ, so remembering them would not help. */
static int is_timestamp(const byte *at, Py_ssize_t size)
{
    return (size == 17 || (size >= 19 && size <= 30 && at[17] == '.' && are_digits(at + 18, size - 18)))
        && are_digits(at, 4) && is_between(at + 4, 1, 12) && is_between(at + 6, 1, 31)
        && at[8] == '-' && is_between(at + 9, 0, 23) && at[11] == ':' && is_between(at + 12, 0, 59)
        && at[14] == ':' && is_between(at + 15, 0, 60);
}

/* The Scanner */

typedef struct { /* what a Field of the dialect says of its values */
    Py_ssize_t most_bytes, most_digits;
    int timestamp, repeats;
    PyObject *accepts;
} Check;

typedef struct { /* a value that was sound. It costs no new string or check, and keeps its hash for later look-ups */
    uint64_t packed;
    uint32_t check, size;
    PyObject *text;
} Kept;

typedef struct {
    uint32_t tag, check;
} Step;

typedef struct {
    PyObject_HEAD
    PyObject *plans; /* by shape: (layout, MsgType, steps) */
    Check *checks;
    Py_ssize_t check_count;
    Kept *kept;
} Scanner;

static void scanner_dealloc(Scanner *self)
{
    for (Py_ssize_t index = 0; index < self->check_count; index++)
        Py_DECREF(self->checks[index].accepts);
    for (size_t index = 0; self->kept && index < 1 << SLOT_BITS; index++)
        Py_XDECREF(self->kept[index].text);
    Py_XDECREF(self->plans);
    PyMem_Free(self->checks);
    PyMem_Free(self->kept);
    Py_TYPE(self)->tp_free(self);
}

static PyObject *scanner_new(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    PyObject *checks;
    if (!PyArg_ParseTuple(args, "O!", &PyTuple_Type, &checks))
        return NULL;
    Scanner *self = (Scanner *)type->tp_alloc(type, 0);
    if (!self)
        return NULL;
    self->plans = PyDict_New();
    self->checks = PyMem_New(Check, PyTuple_GET_SIZE(checks));
    self->kept = PyMem_Calloc(1 << SLOT_BITS, sizeof(Kept));
    if (!self->plans || !self->checks || !self->kept) {
        Py_DECREF(self);
        return PyErr_NoMemory();
    }
    for (; self->check_count < PyTuple_GET_SIZE(checks); self->check_count++) {
        Check *check = &self->checks[self->check_count];
        if (!PyArg_ParseTuple(PyTuple_GET_ITEM(checks, self->check_count), "nnppO", &check->most_bytes,
                              &check->most_digits, &check->timestamp, &check->repeats, &check->accepts)) {
            Py_DECREF(self);
            return NULL;
        }
        Py_INCREF(check->accepts);
    }
    return (PyObject *)self;
}

static int add_plan(Scanner *self, const Split *split, PyObject *layout, PyObject *numbers)
{
    PyObject *steps = PyBytes_FromStringAndSize(NULL, split->count * (Py_ssize_t)sizeof(Step));
    if (!steps)
        return -1;
    for (Py_ssize_t index = 0; index < split->count; index++) {
        Py_ssize_t number = PyLong_AsSsize_t(PyTuple_GET_ITEM(numbers, index));
        if (number < 0 || number >= self->check_count) {
            Py_DECREF(steps);
            PyErr_SetString(PyExc_ValueError, "a field's number is not that of a check");
            return -1;
        }
        Step step = {split->spans[index].tag, (uint32_t)number};
        memcpy(PyBytes_AS_STRING(steps) + index * sizeof step, &step, sizeof step);
    }
    const Span *code = &split->spans[MSG_TYPE];
    PyObject *plan = Py_BuildValue("Oy#N", layout, code->value, code->size, steps);
    PyObject *shape = plan ? PyLong_FromUnsignedLongLong(split->shape) : NULL;
    int status = shape ? PyDict_SetItem(self->plans, shape, plan) : -1;
    Py_XDECREF(plan);
    Py_XDECREF(shape);
    return status;
}

static PyObject *scanner_learn(Scanner *self, PyObject *args)
{
    PyObject *raw, *layout, *numbers;
    Split split;
    if (!PyArg_ParseTuple(args, "SOO!", &raw, &layout, &PyTuple_Type, &numbers))
        return NULL;
    int fits = split_fields(&split, raw) && split.count == PyTuple_GET_SIZE(numbers);
    int status = fits ? add_plan(self, &split, layout, numbers) : 0;
    release(&split);
    return status < 0 ? NULL : Py_NewRef(Py_None);
}

/* NULL if the value is unsound, or with an exception set. */
static PyObject *new_value(const Check *check, const Span *span)
{
    PyObject *text = PyUnicode_DecodeLatin1((const char *)span->value, span->size, NULL);
    if (!text || span->size <= check->most_bytes
        || (span->size <= check->most_digits && are_digits(span->value, span->size))
        || (check->timestamp && is_timestamp(span->value, span->size)))
        return text;
    PyObject *answer = PyObject_CallOneArg(check->accepts, text);
    if (answer != Py_True)
        Py_CLEAR(text);
    Py_XDECREF(answer);
    return text;
}

static inline PyObject *value_of(Scanner *self, uint32_t number, const Span *span)
{
    const Check *check = &self->checks[number];
    if (!check->repeats || span->size > LONGEST_VALUE_KEPT)
        return new_value(check, span);
    Kept *kept = &self->kept[slot_of(span->packed * 1021 + number)];
    if (kept->packed == span->packed && kept->check == number && kept->size == span->size
        && (span->size <= 8 || !memcmp(PyUnicode_1BYTE_DATA(kept->text), span->value, (size_t)span->size)))
        return Py_NewRef(kept->text);
    PyObject *text = new_value(check, span);
    if (text) {
        Py_XDECREF(kept->text);
        *kept = (Kept){span->packed, number, (uint32_t)span->size, Py_NewRef(text)};
    }
    return text;
}

/* NULL if the message does not fit the plan, or with an exception set. */
static PyObject *follow(Scanner *self, const Split *split, PyObject *plan)
{
    PyObject *code = PyTuple_GET_ITEM(plan, 1), *steps = PyTuple_GET_ITEM(plan, 2);
    const Span *type = &split->spans[MSG_TYPE];
    if (PyBytes_GET_SIZE(steps) != split->count * (Py_ssize_t)sizeof(Step) || PyBytes_GET_SIZE(code) != type->size
        || memcmp(PyBytes_AS_STRING(code), type->value, (size_t)type->size))
        return NULL;
    PyObject *values = PyList_New(split->count + 1);
    for (Py_ssize_t index = 0; values && index <= split->count; index++) {
        PyObject *text = NULL;
        if (index == split->count) {
            text = PyUnicode_New(0, 0); /* stands for every absent field */
        } else {
            Step step;
            memcpy(&step, PyBytes_AS_STRING(steps) + index * sizeof step, sizeof step);
            if (step.tag == split->spans[index].tag)
                text = value_of(self, step.check, &split->spans[index]);
        }
        if (text)
            PyList_SET_ITEM(values, index, text);
        else
            Py_CLEAR(values);
    }
    PyObject *found = values ? PyTuple_Pack(2, PyTuple_GET_ITEM(plan, 0), values) : NULL;
    Py_XDECREF(values);
    return found;
}

static PyObject *scanner_scan(Scanner *self, PyObject *raw)
{
    PyObject *shape = NULL, *plan = NULL, *found = NULL;
    Split split;
    if (!PyBytes_Check(raw))
        return PyErr_Format(PyExc_TypeError, "scan takes bytes");
    if (split_fields(&split, raw) && (shape = PyLong_FromUnsignedLongLong(split.shape))
        && (plan = Py_XNewRef(PyDict_GetItemWithError(self->plans, shape))))
        found = follow(self, &split, plan);
    release(&split);
    Py_XDECREF(shape);
    Py_XDECREF(plan);
    return found || PyErr_Occurred() ? found : Py_NewRef(Py_None);
}

static PyObject *scanner_forget(Scanner *self, PyObject *nothing)
{
    PyDict_Clear(self->plans);
    Py_RETURN_NONE;
}

static PyMethodDef scanner_methods[] = {
    {"learn", (PyCFunction)scanner_learn, METH_VARARGS, NULL},
    {"scan", (PyCFunction)scanner_scan, METH_O, NULL},
    {"forget", (PyCFunction)scanner_forget, METH_NOARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyTypeObject ScannerType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "fixpit_gateway.fix.codec.native_reader.Scanner",
    .tp_basicsize = sizeof(Scanner),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = scanner_new,
    .tp_dealloc = (destructor)scanner_dealloc,
    .tp_methods = scanner_methods,
};

/* Keys */

/* The Scanner hands out one string for one value, so a key is found again by its strings' addresses. */
static struct {
    PyObject *parts, *key;
} keys[1 << SLOT_BITS];

static PyObject *new_key(PyObject *const *picked, Py_ssize_t count, size_t slot)
{
    PyObject *parts = PyTuple_New(count);
    for (Py_ssize_t index = 0; parts && index < count; index++)
        PyTuple_SET_ITEM(parts, index, Py_NewRef(picked[index]));
    PyObject *separator = parts ? PyUnicode_FromOrdinal(SOH) : NULL;
    PyObject *key = separator ? PyUnicode_Join(separator, parts) : NULL;
    if (key && PyUnicode_GET_LENGTH(key) <= LONGEST_KEY_KEPT) {
        Py_XSETREF(keys[slot].key, Py_NewRef(key));
        Py_XSETREF(keys[slot].parts, Py_NewRef(parts));
    }
    Py_XDECREF(parts);
    Py_XDECREF(separator);
    return key;
}

static PyObject *key_of(PyObject *positions, PyObject *values)
{
    PyObject *picked[MOST_PICKED];
    Py_ssize_t count = PyBytes_GET_SIZE(positions) / (Py_ssize_t)sizeof(Py_ssize_t), position;
    uint64_t hash = 0;
    if (!PyList_Check(values))
        return PyErr_Format(PyExc_TypeError, "a key is made from a list");
    for (Py_ssize_t index = 0; index < count; index++) {
        memcpy(&position, PyBytes_AS_STRING(positions) + index * sizeof position, sizeof position);
        position += position < 0 ? PyList_GET_SIZE(values) : 0;
        if ((size_t)position >= (size_t)PyList_GET_SIZE(values))
            return PyErr_Format(PyExc_IndexError, "list index out of range");
        picked[index] = PyList_GET_ITEM(values, position);
        hash = hash * 1000003 + (uintptr_t)picked[index];
    }
    size_t slot = slot_of(hash);
    PyObject *parts = keys[slot].parts;
    if (parts && PyTuple_GET_SIZE(parts) == count && !memcmp(&PyTuple_GET_ITEM(parts, 0), picked, count * sizeof parts))
        return Py_NewRef(keys[slot].key);
    return new_key(picked, count, slot);
}

static PyMethodDef key_method = {"key_of", key_of, METH_O, NULL};

static PyObject *key_maker(PyObject *module, PyObject *const *args, Py_ssize_t count)
{
    Py_ssize_t positions[MOST_PICKED];
    if (count < 1 || count > MOST_PICKED)
        return PyErr_Format(PyExc_ValueError, "a key has from 1 to %d parts", MOST_PICKED);
    for (Py_ssize_t index = 0; index < count; index++)
        if ((positions[index] = PyLong_AsSsize_t(args[index])) == -1 && PyErr_Occurred())
            return NULL;
    PyObject *packed = PyBytes_FromStringAndSize((char *)positions, count * (Py_ssize_t)sizeof *positions);
    PyObject *maker = packed ? PyCFunction_New(&key_method, packed) : NULL;
    Py_XDECREF(packed);
    return maker;
}

static PyMethodDef functions[] = {
    {"sound_frame", (PyCFunction)(void (*)(void))sound_frame, METH_FASTCALL, NULL},
    {"sequence_number", sequence_number, METH_O, NULL},
    {"key_maker", (PyCFunction)(void (*)(void))key_maker, METH_FASTCALL, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "native_reader", NULL, -1, functions};

PyMODINIT_FUNC PyInit_native_reader(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddType(module, &ScannerType) < 0)
        Py_CLEAR(module);
    return module;
}
