// One IPv4 node of ns-3, with its own AODV and default settings, on a TAP device and in real time.
//
// Usage: ns3-node TAP MAC ADDRESS [PEER]
// With PEER, it sends that address's UDP port 9 a datagram twice a second.
#include <fcntl.h>
#include <linux/if.h>
#include <linux/if_tun.h>
#include <sys/ioctl.h>

#include <cstdio>
#include <cstring>

#include "ns3/aodv-helper.h"
#include "ns3/boolean.h"
#include "ns3/fd-net-device-helper.h"
#include "ns3/global-value.h"
#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/udp-socket-factory.h"

using namespace ns3;

static void SendAgainAndAgain(Ptr<Socket> socket, Ipv4Address peer) {
  socket->SendTo(Create<Packet>(8), 0, InetSocketAddress(peer, 9));
  Simulator::Schedule(MilliSeconds(500), &SendAgainAndAgain, socket, peer);
}

int main(int argc, char **argv) {
  if (argc < 4) {
    std::fputs("usage: ns3-node TAP MAC ADDRESS [PEER]\n", stderr);
    return 2;
  }
  ifreq request{};
  request.ifr_flags = IFF_TAP | IFF_NO_PI;
  std::strncpy(request.ifr_name, argv[1], IFNAMSIZ - 1);
  int tap = open("/dev/net/tun", O_RDWR);
  if (tap < 0 || ioctl(tap, TUNSETIFF, &request) < 0) {
    std::perror(argv[1]);
    return 1;
  }
  GlobalValue::Bind("SimulatorImplementationType", StringValue("ns3::RealtimeSimulatorImpl"));
  GlobalValue::Bind("ChecksumEnabled", BooleanValue(true));

  Ptr<Node> node = CreateObject<Node>();
  Ptr<FdNetDevice> device = DynamicCast<FdNetDevice>(FdNetDeviceHelper().Install(node).Get(0));
  device->SetAddress(Mac48Address(argv[2]));
  device->SetFileDescriptor(tap);

  InternetStackHelper stack;
  stack.SetIpv6StackInstall(false);
  stack.SetRoutingHelper(AodvHelper());
  stack.Install(node);
  Ptr<Ipv4> ip = node->GetObject<Ipv4>();
  uint32_t interface = ip->AddInterface(device);
  ip->AddAddress(interface, Ipv4InterfaceAddress(Ipv4Address(argv[3]), Ipv4Mask("/24")));
  ip->SetUp(interface);

  if (argc > 4) {
    Simulator::Schedule(Seconds(1), &SendAgainAndAgain,
                        Socket::CreateSocket(node, UdpSocketFactory::GetTypeId()),
                        Ipv4Address(argv[4]));
  }
  std::puts("ready");
  std::fflush(stdout);
  Simulator::Run();
}
