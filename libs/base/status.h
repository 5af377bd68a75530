#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

namespace lattice {

// Ends a command or a service: a bad setting, a port in use, a failing disk. Its text is shown
// to the operator, so it names the cause and the cure. Bad input from a client is a Status.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Success, or what was wrong.
class [[nodiscard]] Status {
 public:
  Status() = default;
  static Status error(std::string message) { return Status(std::move(message)); }

  bool ok() const { return !failed_; }
  const std::string& message() const { return message_; }

  // Puts "context: " before a failure's message.
  Status within(const std::string& context) const {
    return ok() ? Status() : error(context + ": " + message_);
  }
  void or_throw() const {
    if (failed_) throw Failure(message_);
  }

 private:
  explicit Status(std::string message) : failed_(true), message_(std::move(message)) {}

  bool failed_ = false;
  std::string message_;
};

// A value, or the Status that says why there is none.
template <class T>
class [[nodiscard]] Result {
 public:
  Result(T value) : value_(std::move(value)) {}
  Result(Status failure) : status_(std::move(failure)) {}

  bool ok() const { return value_.has_value(); }
  const Status& status() const { return status_; }

  T& operator*() { return value_.value(); }
  const T& operator*() const { return value_.value(); }
  T* operator->() { return &value_.value(); }
  const T* operator->() const { return &value_.value(); }

  T or_throw() && {
    status_.or_throw();
    return std::move(value_.value());
  }

 private:
  std::optional<T> value_;
  Status status_;
};

}  // namespace lattice
