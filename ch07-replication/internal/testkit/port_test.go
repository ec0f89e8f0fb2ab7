package testkit

import (
	"net/netip"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAFreeAddressGoesToNobodyElse(t *testing.T) {
	const kernelsFirstPort = 32768 // Linux's default; that of macOS is higher
	address := FreeAddr(t)
	assert.Less(t, int(netip.MustParseAddrPort(address).Port()), kernelsFirstPort, "a server on port 0 could get it")
	assert.False(t, claim(t, address), "another test could get it")
}
