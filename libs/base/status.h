#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

namespace lattice {

// Why something failed. Code that must tell failures apart looks at this, never at the message.
enum class ErrorCode : std::uint8_t {
  kNone,
  // The input is malformed, or wrong in itself.
  kInvalid,
  // The input is well-formed, but of a kind or version that this build does not know.
  kUnsupported,
  kNotFound,
  // The sender has no right to this, or not in the present state.
  kForbidden,
  // One of the stated bounds would be exceeded.
  kOverLimit,
  // Stored data is not as it was written, or two copies of it disagree.
  kDamaged,
  // The system, a disk or another service did not do its part.
  kUnavailable,
  // As kUnavailable, and the request cannot have arrived, so it is safe to repeat.
  kUnreachable,
};

// Makes an `Error` with a fixed code, from a message or from a format and its arguments.
template <class Error, auto kCode>
struct ErrorMaker {
  Error operator()(std::string message) const { return {kCode, std::move(message)}; }
  template <class First, class... Rest>
  Error operator()(fmt::format_string<First, Rest...> format, First&& first, Rest&&... rest) const {
    return {kCode, fmt::format(format, std::forward<First>(first), std::forward<Rest>(rest)...)};
  }
};

// Ends a command or a service: a bad setting, a port in use, a failing disk. Its text is shown
// to the operator, so it names the cause and the cure. Bad input from a client is a Status.
class Failure : public std::runtime_error {
 public:
  Failure(ErrorCode code, const std::string& message) : runtime_error(message), code_(code) {}
  explicit Failure(const std::string& message) : Failure(ErrorCode::kUnavailable, message) {}
  template <class First, class... Rest>
  Failure(fmt::format_string<First, Rest...> format, First&& first, Rest&&... rest)
      : Failure(fmt::format(format, std::forward<First>(first), std::forward<Rest>(rest)...)) {}

  static constexpr ErrorMaker<Failure, ErrorCode::kDamaged> damaged{};
  static constexpr ErrorMaker<Failure, ErrorCode::kForbidden> forbidden{};
  static constexpr ErrorMaker<Failure, ErrorCode::kInvalid> invalid{};
  static constexpr ErrorMaker<Failure, ErrorCode::kNotFound> not_found{};
  static constexpr ErrorMaker<Failure, ErrorCode::kOverLimit> over_limit{};
  static constexpr ErrorMaker<Failure, ErrorCode::kUnsupported> unsupported{};

  ErrorCode code() const { return code_; }

 private:
  ErrorCode code_;
};

// Success, or an error's code and its message for people.
class [[nodiscard]] Status {
 public:
  Status() = default;
  Status(ErrorCode code, std::string message) : code_(code), message_(std::move(message)) {}

  static constexpr ErrorMaker<Status, ErrorCode::kInvalid> invalid{};
  static constexpr ErrorMaker<Status, ErrorCode::kUnsupported> unsupported{};
  static constexpr ErrorMaker<Status, ErrorCode::kNotFound> not_found{};
  static constexpr ErrorMaker<Status, ErrorCode::kForbidden> forbidden{};
  static constexpr ErrorMaker<Status, ErrorCode::kOverLimit> over_limit{};
  static constexpr ErrorMaker<Status, ErrorCode::kDamaged> damaged{};
  static constexpr ErrorMaker<Status, ErrorCode::kUnavailable> unavailable{};

  bool ok() const { return code_ == ErrorCode::kNone; }
  ErrorCode code() const { return code_; }
  const std::string& message() const { return message_; }

  // Puts "context: " before an error's message.
  Status within(const std::string& context) const {
    return ok() ? Status() : Status(code_, context + ": " + message_);
  }
  void or_throw() const {
    if (!ok()) throw Failure(code_, message_);
  }

 private:
  ErrorCode code_ = ErrorCode::kNone;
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
