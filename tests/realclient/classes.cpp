// The classes that the client's factory knows here. A message of any other class is a fault.
#include "fake_engine.h"
#include "pfGameMgr/pfGameMgrCreatable.h"
#include "pfMessage/pfGameScoreMsg.h"
#include "pfMessage/pfKIMsg.h"
#include "plAvatar/plAvatarTasks.h"
#include "plMessage/plAccountUpdateMsg.h"
#include "plMessage/plInputEventMsg.h"
#include "plMessage/plLinkToAgeMsg.h"
#include "plMessage/plLoadAvatarMsg.h"
#include "plMessage/plNetClientMgrMsg.h"
#include "plMessage/plNetCommMsgs.h"
#include "plMessage/plVaultNotifyMsg.h"
#include "plNetCommon/plNetCommonCreatable.h"
#include "plNetMessage/plNetMessageCreatable.h"
#include "plSDL/plSDLCreatable.h"
#include "plVault/plVaultCreatable.h"
#include "plgDispatch.h"
#include "pnMessage/plEnableMsg.h"
#include "pnMessage/plNotifyMsg.h"
#include "pnMessage/plRefMsg.h"
#include "pnMessage/plSDLNotificationMsg.h"
#include "pnMessage/plServerReplyMsg.h"
#include "pnMessage/plWarpMsg.h"
#include "pnNetCommon/plGenericVar.h"
#include "pnNetCommon/pnNetCommon.h"

REGISTER_NONCREATABLE(hsKeyedObject);
REGISTER_NONCREATABLE(pfGameScoreMsg);
REGISTER_NONCREATABLE(plAvTask);
REGISTER_NONCREATABLE(plDispatchBase);
REGISTER_NONCREATABLE(plMessage);
REGISTER_NONCREATABLE(plNetApp);
REGISTER_NONCREATABLE(plNetClientApp);
REGISTER_NONCREATABLE(plNetClientMgrMsg);
REGISTER_NONCREATABLE(plReceiver);
REGISTER_NONCREATABLE(plRefMsg);
REGISTER_NONCREATABLE(plSDLNotificationMsg);

REGISTER_CREATABLE(pfGameScoreListMsg);
REGISTER_CREATABLE(pfGameScoreTransferMsg);
REGISTER_CREATABLE(pfGameScoreUpdateMsg);
REGISTER_CREATABLE(pfKIMsg);
REGISTER_CREATABLE(plAccountUpdateMsg);
REGISTER_CREATABLE(plAvatarInputStateMsg);
REGISTER_CREATABLE(plCreatableGenericValue);
REGISTER_CREATABLE(plCreatableStream);
REGISTER_CREATABLE(plEnableMsg);
REGISTER_CREATABLE(plLinkEffectsTriggerMsg);
REGISTER_CREATABLE(plLinkToAgeMsg);
REGISTER_CREATABLE(plLinkingMgrMsg);
REGISTER_CREATABLE(plLoadAvatarMsg);
REGISTER_CREATABLE(plLoadCloneMsg);
REGISTER_CREATABLE(plNetCommActivePlayerMsg);
REGISTER_CREATABLE(plNetCommAuthConnectedMsg);
REGISTER_CREATABLE(plNetCommAuthMsg);
REGISTER_CREATABLE(plNetCommLinkToAgeMsg);
REGISTER_CREATABLE(plNetCommPublicAgeListMsg);
REGISTER_CREATABLE(plNotifyMsg);
REGISTER_CREATABLE(plServerReplyMsg);
REGISTER_CREATABLE(plVaultNotifyMsg);
REGISTER_CREATABLE(plWarpMsg);
