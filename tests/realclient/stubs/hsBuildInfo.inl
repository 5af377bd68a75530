// The product that the client says it is when it connects.
namespace plProduct {

constexpr uint32_t PRODUCT_BRANCH_ID = 1, PRODUCT_BUILD_ID = 918, PRODUCT_BUILD_TYPE = 50;
constexpr std::string_view PRODUCT_UUID = "ea489821-6c35-4bd0-9dae-bb17c585e680";
constexpr std::string_view PRODUCT_CORE_NAME = "UruLive", PRODUCT_SHORT_NAME = "UruLive",
                           PRODUCT_LONG_NAME = "Uru Live";
constexpr std::string_view GIT_REV = "headless", GIT_TAG, VOLATILE_BUILD_DATE, VOLATILE_BUILD_TIME;

}  // namespace plProduct
