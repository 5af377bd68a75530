#include "crypto/seal.h"

#include <openssl/evp.h>

#include <memory>

#include "base/random.h"
#include "crypto/openssl.h"

namespace lattice::crypto {
namespace {

constexpr std::size_t kNonceBytes = 12;
constexpr std::size_t kTagBytes = 16;

enum class Direction { kDecrypt = 0, kEncrypt = 1 };

class Gcm {
 public:
  Gcm(Direction direction, std::string_view key, std::string_view nonce, std::string_view context) {
    if (key.size() != kSealKeyBytes) {
      throw Failure::invalid("a sealing key has {} bytes, not {}", kSealKeyBytes, key.size());
    }
    require(cipher_ && EVP_CipherInit_ex(cipher_.get(), EVP_aes_256_gcm(), nullptr, octets(key),
                                         octets(nonce), static_cast<int>(direction)));
    update(nullptr, context);
  }

  std::string transform(std::string_view bytes) {
    std::string out(bytes.size(), '\0');
    update(writable_octets(out), bytes);
    return out;
  }

  void exchange_tag(int command, std::string& tag) {
    require(EVP_CIPHER_CTX_ctrl(cipher_.get(), command, kTagBytes, tag.data()) > 0);
  }

  bool finish() {
    unsigned char nothing = 0;
    int written = 0;
    return EVP_CipherFinal_ex(cipher_.get(), &nothing, &written) > 0;
  }

 private:
  void update(unsigned char* out, std::string_view in) {
    if (in.empty()) return;
    int size = static_cast<int>(in.size());
    require(EVP_CipherUpdate(cipher_.get(), out, &size, octets(in), size));
  }

  std::unique_ptr<EVP_CIPHER_CTX, decltype(&EVP_CIPHER_CTX_free)> cipher_{EVP_CIPHER_CTX_new(),
                                                                          &EVP_CIPHER_CTX_free};
};

}  // namespace

std::string seal(std::string_view key, std::string_view plain, std::string_view context) {
  const std::string nonce = random_bytes(kNonceBytes);
  Gcm gcm(Direction::kEncrypt, key, nonce, context);
  const std::string body = gcm.transform(plain);
  require(gcm.finish());
  std::string tag(kTagBytes, '\0');
  gcm.exchange_tag(EVP_CTRL_GCM_GET_TAG, tag);
  return nonce + body + tag;
}

Result<std::string> unseal(std::string_view key, std::string_view sealed,
                           std::string_view context) {
  if (sealed.size() < kNonceBytes + kTagBytes)
    return Status::damaged("the sealed data is cut short");
  Gcm gcm(Direction::kDecrypt, key, sealed.substr(0, kNonceBytes), context);
  std::string tag(sealed.substr(sealed.size() - kTagBytes));
  sealed.remove_suffix(kTagBytes);
  std::string plain = gcm.transform(sealed.substr(kNonceBytes));
  gcm.exchange_tag(EVP_CTRL_GCM_SET_TAG, tag);
  if (!gcm.finish()) return Status::damaged("the data was sealed with another key, or is damaged");
  return plain;
}

}  // namespace lattice::crypto
