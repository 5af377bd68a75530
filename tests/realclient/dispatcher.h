#pragma once

class plDispatchBase;

// Takes every plMessage. It sends those for other players to the age server, and turns those for
// this player into events. The client's linking manager is the only receiver in C++.
plDispatchBase& dispatcher();
