/* Writing messages quickly. plain.py has the same two functions in Python. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <string.h>

#define TRAILER_BYTES 7
#define NUMBER_BYTES 20
#define LONGEST_FILLED 2048

typedef unsigned char byte;

typedef struct {
    const byte *data;
    Py_ssize_t size;
} Piece;

#define LITERAL(text) ((Piece){(const byte *)(text), sizeof(text) - 1})

static inline Piece piece_of(PyObject *text) { return (Piece){PyUnicode_1BYTE_DATA(text), PyUnicode_GET_LENGTH(text)}; }

/* `room` has NUMBER_BYTES. */
static inline Piece digits_of(unsigned long long number, byte *room)
{
    byte *at = room + NUMBER_BYTES;
    do
        *--at = (byte)('0' + number % 10);
    while (number /= 10);
    return (Piece){at, room + NUMBER_BYTES - at};
}

static inline byte *put(byte *at, Piece piece) { return (byte *)memcpy(at, piece.data, (size_t)piece.size) + piece.size; }

/* -1 for a number that is negative or very large. */
static inline long long natural(PyObject *number)
{
    int overflow;
    long long value = PyLong_AsLongLongAndOverflow(number, &overflow);
    return value < 0 ? -1 : value;
}

/* The size of the text, or -1 unless there is a value for each `{}`, and all is ASCII strings and natural numbers. */
static Py_ssize_t fill_simply(byte *text, PyObject *form, PyObject *const *args, Py_ssize_t count)
{
    byte *at = text, room[NUMBER_BYTES];
    Py_ssize_t next = 0;
    long long number;
    if (!PyUnicode_IS_ASCII(form))
        return -1;
    Piece template = piece_of(form), piece;
    Py_ssize_t spare = LONGEST_FILLED - template.size;
    if (spare < 0)
        return -1;
    for (const byte *from = template.data, *end = from + template.size; from < end; from++) {
        if (*from != '{' || from + 1 == end || from[1] != '}') {
            *at++ = *from;
            continue;
        }
        if (next == count)
            return -1;
        from++;
        PyObject *value = args[next++];
        if (PyUnicode_CheckExact(value) && PyUnicode_IS_ASCII(value))
            piece = piece_of(value);
        else if (PyLong_CheckExact(value) && (number = natural(value)) >= 0)
            piece = digits_of((unsigned long long)number, room);
        else
            return -1;
        if ((spare -= piece.size) < 0)
            return -1;
        at = put(at, piece);
    }
    return next == count ? at - text : -1;
}

static PyObject *fill(PyObject *form_and_twin, PyObject *const *args, Py_ssize_t count)
{
    byte text[LONGEST_FILLED];
    Py_ssize_t size = fill_simply(text, PyTuple_GET_ITEM(form_and_twin, 0), args, count);
    if (size < 0)
        return PyObject_Vectorcall(PyTuple_GET_ITEM(form_and_twin, 1), args, (size_t)count, NULL);
    PyObject *filled = PyUnicode_New(size, 127);
    if (filled)
        memcpy(PyUnicode_1BYTE_DATA(filled), text, (size_t)size);
    return filled;
}

static PyMethodDef fill_definition = {"fill", (PyCFunction)(void (*)(void))fill, METH_FASTCALL, NULL};

/* It takes the template, and the Python function for it, which is given whatever is not simple. */
static PyObject *filler(PyObject *module, PyObject *form_and_twin)
{
    PyObject *form, *twin;
    return PyArg_ParseTuple(form_and_twin, "UO", &form, &twin) ? PyCFunction_New(&fill_definition, form_and_twin) : NULL;
}

enum { VERSION, CODE, COMP_IDS, STAMP, BODY, NUMBER, ARGUMENTS };

static PyObject *seal(PyObject *module, PyObject *const *args, Py_ssize_t count)
{
    byte number_room[NUMBER_BYTES], length_room[NUMBER_BYTES], total = 0;
    long long value = count == ARGUMENTS && PyLong_Check(args[NUMBER]) ? natural(args[NUMBER]) : -1;
    if (value < 0)
        return PyErr_Format(PyExc_TypeError, "seal takes five strings and a sequence number");
    for (int index = 0; index < NUMBER; index++)
        if (!PyUnicode_Check(args[index]) || PyUnicode_KIND(args[index]) != PyUnicode_1BYTE_KIND)
            return PyUnicode_AsLatin1String(args[index]); /* which raises */

    Piece version = piece_of(args[VERSION]), code = piece_of(args[CODE]), comp_ids = piece_of(args[COMP_IDS]);
    Piece stamp = piece_of(args[STAMP]), body = piece_of(args[BODY]);
    Piece number = digits_of((unsigned long long)value, number_room);
    Py_ssize_t size = LITERAL("35=|52=|").size + code.size + comp_ids.size + number.size + stamp.size + body.size;
    Piece length = digits_of((unsigned long long)size, length_room);
    size += LITERAL("8=|9=|").size + version.size + length.size;

    PyObject *frame = PyBytes_FromStringAndSize(NULL, size + TRAILER_BYTES);
    if (!frame)
        return NULL;
    byte *start = (byte *)PyBytes_AS_STRING(frame), *at = start;
    at = put(put(at, LITERAL("8=")), version);
    at = put(put(at, LITERAL("\0019=")), length);
    at = put(put(at, LITERAL("\00135=")), code);
    at = put(put(at, comp_ids), number);
    at = put(put(at, LITERAL("\00152=")), stamp);
    at = put(put(at, LITERAL("\001")), body);
    for (Py_ssize_t index = 0; index < size; index++)
        total += start[index];
    byte trailer[] = {'1', '0', '=', '0' + total / 100, '0' + total / 10 % 10, '0' + total % 10, 1};
    memcpy(at, trailer, TRAILER_BYTES);
    return frame;
}

static PyMethodDef functions[] = {
    {"filler", filler, METH_VARARGS, NULL},
    {"seal", (PyCFunction)(void (*)(void))seal, METH_FASTCALL, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "native_writer", NULL, -1, functions};

PyMODINIT_FUNC PyInit_native_writer(void) { return PyModule_Create(&definition); }
