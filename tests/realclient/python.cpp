#include "python.h"

Value list_of(const std::vector<Value>& items) {
  Value list = PyList_New(0);
  for (const Value& item : items) PyList_Append(list.get(), item.get());
  return list;
}

Value dict_of(const Fields& fields) {
  Value dict = PyDict_New();
  for (const auto& [name, value] : fields) {
    PyDict_SetItemString(dict.get(), name.c_str(), value.get());
  }
  return dict;
}

void convert(PyObject* object, bool& truth) { truth = PyObject_IsTrue(object); }
void convert(PyObject* object, int& number) { number = PyLong_AsLong(object); }
void convert(PyObject* object, float& number) { number = PyFloat_AsDouble(object); }

void convert(PyObject* object, ST::string& text) {
  if (const char* utf8 = PyUnicode_AsUTF8(object)) text = utf8;
}

void convert(PyObject* object, plKey& key) {
  if (!pyKey::Check(object)) return PyErr_SetString(PyExc_TypeError, "expects a ptKey");
  key = pyKey::ConvertFrom(object)->getKey();
}

void add_to_engine(const char* name, PyCFunction function) {
  static std::deque<PyMethodDef> definitions;  // Python keeps pointers to them.
  definitions.push_back({name, function, METH_VARARGS, nullptr});
  PyModule_AddObject(PyImport_AddModule("engine"), name,
                     PyCFunction_New(&definitions.back(), nullptr));
}
