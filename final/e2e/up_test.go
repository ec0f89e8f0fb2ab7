package e2e

import (
	"net"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"miniredis/final/internal/testkit"
)

var upLine = regexp.MustCompile(`(?m)^\w+ +(\S+) +pid \d+ +(.+)$`)

func TestUpStartsATopologyAndLeavesNothing(t *testing.T) {
	for _, c := range []struct {
		name           string
		nodes          int
		command, shows string // on the last node
	}{
		{"replica", 3, "INFO replication", "master_link_status:up"},
		{"sentinel", 6, "SENTINEL ckquorum mymaster", "OK 3 usable"},
		{"cluster", 6, "CLUSTER INFO", "cluster_state:ok"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.name != "replica" {
				testkit.Thorough(t)
			}
			up := testkit.StartProcess(t, miniRedis(t, "up", c.name))
			testkit.Eventually(t, "it is ready", func() bool { return strings.Contains(up.Log.String(), "Ready.") })
			nodes := upLine.FindAllStringSubmatch(up.Log.String(), -1)
			require.Len(t, nodes, c.nodes)
			assert.Contains(t, testkit.Dial(t, nodes[c.nodes-1][1]).Do(strings.Fields(c.command)...).Text, c.shows)

			up.Signal(os.Interrupt)
			require.Zero(t, up.Wait())
			for _, node := range nodes {
				assert.NoFileExists(t, node[2])
				listener, err := net.Listen("tcp", node[1])
				require.NoError(t, err, "the port is still taken")
				require.NoError(t, listener.Close())
			}
		})
	}
}
