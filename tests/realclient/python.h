// Passes values between C++ and the embedded Python, and makes C++ functions callable from it.
#pragma once

#include <Python.h>

#include <tuple>
#include <type_traits>

#include "pfPython/pyKey.h"
#include "pnKeyedObject/plKey.h"

// A Python object, made from whichever C++ value it is given.
class Value {
 public:
  Value() : Value(Py_NewRef(Py_None)) {}
  // Takes the caller's reference.
  Value(PyObject* object) : object_(object, Py_DecRef) {}
  Value(bool truth) : Value(PyBool_FromLong(truth)) {}
  Value(double number) : Value(PyFloat_FromDouble(number)) {}
  template <class T, std::enable_if_t<std::is_integral_v<T> || std::is_enum_v<T>, int> = 0>
  Value(T number) : Value(PyLong_FromLongLong(number)) {}
  Value(const char* text) : Value(ST::string(text)) {}
  Value(const ST::string& text)
      : Value(PyUnicode_DecodeUTF8(text.c_str(), text.size(), "backslashreplace")) {}
  Value(const plKey& key) : Value(key ? pyKey::New(key) : Py_NewRef(Py_None)) {}

  PyObject* get() const { return object_.get(); }

 private:
  std::shared_ptr<PyObject> object_;
};

using Fields = std::vector<std::pair<ST::string, Value>>;

Value list_of(const std::vector<Value>& items);
Value dict_of(const Fields& fields);

// Each of these leaves a Python exception set if the object is of another type.
void convert(PyObject* object, bool& truth);
void convert(PyObject* object, int& number);
void convert(PyObject* object, float& number);
void convert(PyObject* object, ST::string& text);
void convert(PyObject* object, plKey& key);
inline void convert(PyObject* object, PyObject*& borrowed) { borrowed = object; }

template <class Result, class... Parameters>
PyObject* call_with(Result (*function)(Parameters...), PyObject* given) {
  if (PyTuple_Size(given) != sizeof...(Parameters)) {
    return PyErr_Format(PyExc_TypeError, "takes %zu arguments", sizeof...(Parameters));
  }
  std::tuple<std::decay_t<Parameters>...> arguments;
  Py_ssize_t next = 0;
  std::apply([&](auto&... each) { (convert(PyTuple_GetItem(given, next++), each), ...); },
             arguments);
  if (PyErr_Occurred()) return nullptr;
  Value result;
  if constexpr (std::is_void_v<Result>) {
    std::apply(function, arguments);
  } else {
    result = std::apply(function, arguments);
  }
  return PyErr_Occurred() ? nullptr : Py_NewRef(result.get());
}

void add_to_engine(const char* name, PyCFunction function);

// Adds a function to Python's module `engine`. It fails if it leaves a Python exception set.
template <auto kFunction>
void expose(const char* name) {
  add_to_engine(name, [](PyObject*, PyObject* given) { return call_with(kFunction, given); });
}

#define EXPOSE(function) expose<function>(#function)

// One for each file that has functions for Python.
void expose_avatars();
void expose_events();
void expose_keys();
void expose_messages();
void expose_patching();
void expose_records();
void expose_session();
void expose_travel();
