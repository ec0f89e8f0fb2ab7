package cli

import (
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"miniredis/final/internal/bench"
	"miniredis/final/internal/course"
)

func benchCommand() *cobra.Command {
	var plan bench.Plan
	var stages, peers []string
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Measure GET and SET beside real servers",
		Long: "Start our servers and the real ones that can be found, fill them, and measure them in\n" +
			"turns, checking every reply. Real servers are looked for in REDIS_BIN and on PATH.\n" +
			"Ratios are to the first of them.",
		GroupID: groupMeasure,
		Example: "  mini-redis bench\n  mini-redis bench --stage ch07,ch08 --pipeline 1,64 --peer /usr/bin/redis-server",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if len(peers) == 0 {
				peers = bench.FindPeers()
			}
			for _, path := range peers {
				plan.Contenders = append(plan.Contenders, bench.Contender{Command: []string{path}, IsPeer: true})
			}
			for _, name := range stages {
				line, err := stageCommandLine(cmd, name)
				if err != nil {
					return err
				}
				plan.Contenders = append(plan.Contenders, bench.Contender{Command: line})
			}
			ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			report, err := plan.Run(ctx, cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			return report.Write(cmd.OutOrStdout())
		},
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&stages, "stage", []string{"ch08", "final"}, "our stages to measure, from ch05 on")
	flags.StringArrayVar(&peers, "peer", nil, "a real server's program, in place of those found; may be repeated")
	flags.IntVar(&plan.Keys, "keys", 1_000_000, "keys to spread the requests over")
	flags.IntVar(&plan.Clients, "clients", 50, "connections")
	flags.IntSliceVar(&plan.Pipelines, "pipeline", []int{64, 10}, "requests that each client sends at once")
	flags.IntVar(&plan.Rounds, "rounds", 5, "how often each is measured")
	flags.DurationVar(&plan.Duration, "duration", time.Second, "the length of one measurement")
	cmd.AddCommand(scaleCommand())
	return cmd
}

func scaleCommand() *cobra.Command {
	var plan bench.ScalePlan
	var stage string
	cmd := &cobra.Command{
		Use:   "scale",
		Short: "Measure loading, saving, syncing and expiry at two sizes",
		Long: "Start a server, and measure the time and the peak resident memory of loading the log,\n" +
			"rewriting it, a snapshot, a full sync, loading the snapshot, and the expiry of every key.\n" +
			"Each result is read back key by key. The default sizes need about 2 GB of memory, and\n" +
			"as much disk in TMPDIR.",
		Example: "  mini-redis bench scale\n  mini-redis bench scale --stage ch07 --small 100000 --large 1000000",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if plan.Command, err = stageCommandLine(cmd, stage); err != nil {
				return err
			}
			ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			report, err := plan.Run(ctx, cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			return report.Write(cmd.OutOrStdout())
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&stage, "stage", "final", "the stage to measure, from ch06 on")
	flags.IntVar(&plan.Small, "small", 1_000_000, "keys in the first run")
	flags.IntVar(&plan.Large, "large", 10_000_000, "keys in the second run")
	return cmd
}

func stageCommandLine(cmd *cobra.Command, name string) ([]string, error) {
	stage, err := course.FindStage(name)
	if err != nil {
		return nil, err
	}
	return course.Here().Command(stage, cmd.ErrOrStderr())
}
