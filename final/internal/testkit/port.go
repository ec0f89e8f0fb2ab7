package testkit

import (
	"fmt"
	"math/rand/v2"
	"net"
	"strings"
	"testing"
)

// These ports are below those that the kernel gives to a client, or to a server that asks for port 0.
const (
	firstPort = 20000
	portCount = 12000
)

// FreeAddr returns a loopback address that nobody listens on. No other test, in
// any process, gets it before this one ends.
func FreeAddr(t testing.TB) string {
	t.Helper()
	for range 100 {
		address := fmt.Sprintf("127.0.0.1:%d", firstPort+rand.IntN(portCount))
		if claim(t, address) {
			return address
		}
	}
	t.Fatal("found no free port")
	return ""
}

// claim holds the UDP port of the same number, as a lock that is in no server's way.
// It reports whether the TCP port is free too.
func claim(t testing.TB, address string) bool {
	lock, err := net.ListenPacket("udp", address)
	if err != nil {
		return false
	}
	t.Cleanup(func() { _ = lock.Close() })
	listener, err := net.Listen("tcp", address)
	return err == nil && listener.Close() == nil
}

// Port returns the port of an address.
func Port(address string) string {
	return address[strings.LastIndexByte(address, ':')+1:]
}
