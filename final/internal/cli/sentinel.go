package cli

import (
	"github.com/spf13/cobra"

	"miniredis/final/internal/server"
)

func sentinelCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "sentinel FILE [--OPTION VALUE]...",
		Short: "Watch a primary, and fail over when it is lost",
		Long: "Run a sentinel. FILE is a sentinel.conf as Redis has it. The sentinel rewrites it to keep its state,\n" +
			"so each needs a copy of its own. Flags such as --port and --bind win over the file, and are not saved.",
		GroupID:               groupServe,
		Example:               "  cp configs/sentinel.conf s1.conf && mini-redis sentinel s1.conf --port 26379",
		DisableFlagParsing:    true,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if asksForHelp(args) {
				return cmd.Help()
			}
			return exitStatus(server.SentinelMain(args))
		},
	}
}
