#pragma once

#include <sys/socket.h>

#include <string>
#include <string_view>

#include "calls/decoder.h"

namespace aca::sockets {

// The kernel takes no longer address.
constexpr std::size_t kLongestAddress = sizeof(sockaddr_storage);

// Of a sockaddr's bytes; AF_UNSPEC if they are too few to tell.
int family_of(std::string_view bytes);
std::string with_family(std::string bytes, int family);

// For a family that rules cannot spell.
Address other_family(int family);
Address parse_address(std::string_view bytes);

// Judges the place that a connection or a datagram is bound for, and gives the bytes that lead
// there and nowhere else.
std::string ask_to_reach(Decoder& decoder, Operation operation, std::string bytes);

void ask_about(Decoder& decoder, Operation operation, Address address,
               const Object* file = nullptr);

// The address in an argument and the next. Nothing for a length that the kernel rejects or that
// names no family; nothing, and the call fails, if it cannot be read.
std::optional<std::string> read_address(Decoder& decoder, std::size_t argument);
void pin_address(Decoder& decoder, std::size_t argument, std::string bytes);

}  // namespace aca::sockets
