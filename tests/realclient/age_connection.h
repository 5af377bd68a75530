// The net messages that go to the age server and come from it.
#pragma once

class plMessage;
class plNetMessage;

// From now on, what the age server sends becomes events.
void listen_to_age_server();

void send_to_age_server(plNetMessage& message);

// Sends a plMessage inside the net message that fits it.
void send_to_players(plMessage* message);
