/* The usual cases of framing.py and message.py, in C. Anything unusual is left to them. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <string.h>

#define SOH '\x01'
#define HEAD "8=FIX.4.2\x01" "9="
#define HEAD_BYTES 12
#define TRAILER_BYTES 7
#define MOST_BYTES 4096
#define MOST_FIELDS 64
#define SLOTS 256

/* The last message with some sequence of tags. The next usually repeats most of its values. */
typedef struct {
    int count;
    int tags[MOST_FIELDS];
    PyObject *keys[MOST_FIELDS];
    PyObject *values[MOST_FIELDS]; /* borrowed from `fields` */
    PyObject *fields;
    PyObject *shape; /* None if such messages are left to Python */
} Slot;

static Slot slots[SLOTS];

static int is_digit(unsigned char byte) { return byte >= '0' && byte <= '9'; }

static unsigned checksum(const unsigned char *bytes, Py_ssize_t size) {
    unsigned sum = 0;
    for (Py_ssize_t at = 0; at < size; at++) sum += bytes[at];
    return sum & 255;
}

static void empty(Slot *slot) {
    for (int field = 0; field < slot->count; field++) {
        Py_CLEAR(slot->keys[field]);
        slot->values[field] = NULL;
    }
    slot->count = 0;
    Py_CLEAR(slot->fields);
    Py_CLEAR(slot->shape);
}

static int learn(Slot *slot, const int *tags, int count, PyObject *shape_of, PyObject *raw) {
    PyObject *shape = PyObject_CallOneArg(shape_of, raw);
    if (shape == NULL) return -1;
    empty(slot);
    slot->shape = shape;
    slot->count = count;
    slot->fields = PyDict_New();
    int failed = slot->fields == NULL;
    for (int field = 0; field < count && !failed; field++) {
        slot->tags[field] = tags[field];
        failed = (slot->keys[field] = PyLong_FromLong(tags[field])) == NULL;
    }
    if (failed) empty(slot);
    return failed ? -1 : 0;
}

/* The length of the whole message at `message`, or 0 unless it is all there and framed correctly. */
static Py_ssize_t framed_length(const unsigned char *message, Py_ssize_t available) {
    if (available < HEAD_BYTES + 16 || memcmp(message, HEAD, HEAD_BYTES)) return 0;
    Py_ssize_t body = HEAD_BYTES, length = 0;
    while (body < HEAD_BYTES + 6 && is_digit(message[body])) length = length * 10 + message[body++] - '0';
    if (length < 4 || length > MOST_BYTES || memcmp(message + body++, "\x01" "35=", 4)) return 0;
    if (body + length + TRAILER_BYTES > available) return 0;
    const unsigned char *trailer = message + body + length;
    if (memcmp(trailer - 1, "\x01" "10=", 4) || trailer[6] != SOH) return 0;
    if (!is_digit(trailer[3]) || !is_digit(trailer[4]) || !is_digit(trailer[5])) return 0;
    unsigned stated = (trailer[3] - '0') * 100 + (trailer[4] - '0') * 10 + (trailer[5] - '0');
    return stated == checksum(message, body + length) ? body + length + TRAILER_BYTES : 0;
}

static PyObject *split(PyObject *module, PyObject *const *args, Py_ssize_t nargs) {
    if (nargs != 3 || !PyBytes_Check(args[0])) {
        PyErr_SetString(PyExc_TypeError, "split(buffer: bytes, start: int, shape_of)");
        return NULL;
    }
    Py_ssize_t start = PyLong_AsSsize_t(args[1]), size = PyBytes_GET_SIZE(args[0]);
    if (start == -1 && PyErr_Occurred()) return NULL;
    if (start < 0 || start > size) Py_RETURN_NONE;
    const unsigned char *message = (const unsigned char *)PyBytes_AS_STRING(args[0]) + start;
    Py_ssize_t length = framed_length(message, size - start);
    if (!length) Py_RETURN_NONE;

    /* The message ends with an SOH, which stops each of these scans. */
    int tags[MOST_FIELDS], widths[MOST_FIELDS], count = 0;
    const unsigned char *starts[MOST_FIELDS];
    unsigned hash = 0;
    for (const unsigned char *at = message; at < message + length; at++, count++) {
        const unsigned char *name = at;
        int tag = 0;
        while (is_digit(*at) && at - name < 9) tag = tag * 10 + *at++ - '0';
        if (count == MOST_FIELDS || at == name || *name == '0' || *at++ != '=' || *at == SOH) Py_RETURN_NONE;
        tags[count] = tag;
        starts[count] = at;
        while (*at != SOH) at++;
        widths[count] = (int)(at - starts[count]);
        hash = hash * 31 + tag;
    }

    PyObject *raw = PyBytes_FromStringAndSize((const char *)message, length), *result = NULL;
    if (raw == NULL) return NULL;
    Slot *slot = &slots[(hash ^ hash >> 8 ^ hash >> 16) % SLOTS];
    if (slot->count != count || memcmp(slot->tags, tags, count * sizeof(int))) {
        if (learn(slot, tags, count, args[2], raw) < 0) goto done;
    }
    if (slot->shape == Py_None) {
        result = Py_NewRef(Py_None);
        goto done;
    }
    for (int field = 0; field < count; field++) {
        PyObject *value = slot->values[field];
        if (value != NULL && PyUnicode_GET_LENGTH(value) == widths[field] &&
            !memcmp(PyUnicode_1BYTE_DATA(value), starts[field], widths[field]))
            continue;
        value = PyUnicode_DecodeLatin1((const char *)starts[field], widths[field], NULL);
        if (value == NULL) goto done;
        int failed = PyDict_SetItem(slot->fields, slot->keys[field], value);
        Py_DECREF(value);
        if (failed) goto done;
        slot->values[field] = value;
    }
    if (PyDict_GET_SIZE(slot->fields) != count) { /* a repeated tag, so not every value is still held */
        empty(slot);
        result = Py_NewRef(Py_None);
        goto done;
    }
    PyObject *shape = Py_NewRef(slot->shape), *fields = PyDict_Copy(slot->fields);
    if (fields != NULL) result = PyTuple_Pack(3, raw, shape, fields);
    Py_XDECREF(fields);
    Py_DECREF(shape);
done:
    Py_DECREF(raw);
    return result;
}

static PyObject *frame(PyObject *module, PyObject *body) {
    if (!PyUnicode_Check(body)) {
        PyErr_SetString(PyExc_TypeError, "frame(body: str)");
        return NULL;
    }
    if (PyUnicode_KIND(body) != PyUnicode_1BYTE_KIND) return PyUnicode_AsLatin1String(body); /* which raises */
    Py_ssize_t length = PyUnicode_GET_LENGTH(body), digits = 1;
    for (Py_ssize_t rest = length; rest >= 10; rest /= 10) digits++;
    Py_ssize_t start = HEAD_BYTES + digits + 1;
    PyObject *raw = PyBytes_FromStringAndSize(NULL, start + length + TRAILER_BYTES);
    if (raw == NULL) return NULL;
    unsigned char *out = (unsigned char *)PyBytes_AS_STRING(raw), *trailer = out + start + length;
    memcpy(out, HEAD, HEAD_BYTES);
    for (Py_ssize_t rest = length; digits; rest /= 10) out[HEAD_BYTES + --digits] = '0' + rest % 10;
    out[start - 1] = SOH;
    memcpy(out + start, PyUnicode_1BYTE_DATA(body), length);
    unsigned sum = checksum(out, start + length);
    memcpy(trailer, "10=", 3);
    trailer[3] = '0' + sum / 100;
    trailer[4] = '0' + sum / 10 % 10;
    trailer[5] = '0' + sum % 10;
    trailer[6] = SOH;
    return raw;
}

static PyMethodDef methods[] = {
    {"split", (PyCFunction)(void (*)(void))split, METH_FASTCALL, "The message at `start`, if it is a usual one."},
    {"frame", frame, METH_O, "A body with its BeginString, BodyLength and CheckSum."},
    {NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "mrxsim.fix._codec", NULL, -1, methods};

PyMODINIT_FUNC PyInit__codec(void) { return PyModule_Create(&definition); }
