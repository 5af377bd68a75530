#include "vault/host/configuration.h"

#include "base/rules_version.h"

namespace lattice::vault {

std::vector<pb::PublicAge> listed_public_ages(const content::Content& content) {
  std::vector<pb::PublicAge> all;
  for (const content::PublicAge& age : content.public_ages) {
    pb::PublicAge& listed = all.emplace_back();
    listed.set_age(age.file);
    listed.set_display_name(age.instance_name);
    listed.set_user_name(age.user_name);
    if (!age.instance.nil()) listed.set_instance(age.instance.bytes());
  }
  return all;
}

pb::VaultEvent::Configured configuration(const settings::Settings& settings,
                                         const content::Content& content) {
  pb::VaultEvent::Configured configured;
  pb::VaultSettings& rules = *configured.mutable_settings();
  rules.set_rules_version(kLatestRules);
  rules.set_players_per_account(settings.accounts.players_per_account);
  rules.set_sign_up(settings.accounts.sign_up);
  rules.set_resume_seconds(settings.accounts.resume_seconds);
  rules.set_enforce_rights(settings.vault.enforce_rights);
  rules.set_neighborhood_size(settings.vault.neighborhood_size);
  rules.set_neighborhood_name(settings.vault.neighborhood_name);
  rules.set_neighborhood_owner_name(settings.vault.neighborhood_owner_name);
  rules.set_throttle_logins(settings.limits.enabled);
  if (settings.limits.enabled) rules.set_megabytes_per_day(settings.limits.vault_megabytes_per_day);
  rules.set_build_id(settings.shard.build_id);

  for (pb::PublicAge& age : listed_public_ages(content)) {
    *configured.add_public_ages() = std::move(age);
  }
  configured.set_has_standard_ages(content.public_ages == content::standard_public_ages());
  configured.set_catalog(content.catalog->text());
  configured.set_is_sample(settings.shard.content.empty());
  return configured;
}

}  // namespace lattice::vault
