// Package cli is the mini-redis command line. It parses arguments and prints;
// the work is done by the packages it calls, and none of them imports it.
package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"miniredis/final/internal/course"
	"miniredis/final/internal/stage"
)

// The groups of the help text.
const (
	groupServe   = "serve"
	groupLearn   = "learn"
	groupTeach   = "teach"
	groupMeasure = "measure"
)

// exitStatus is a failure that has already been reported.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// Main runs one command line and returns its exit status.
func Main(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	cobra.EnableCommandSorting = false // they are listed in the order that a student meets them
	root := &cobra.Command{
		Use:           "mini-redis",
		Short:         "Learn how Redis works by building it, in Go",
		Example:       "  mini-redis run ch05\n  mini-redis start ch03 my-ch03\n  mini-redis check my-ch03",
		Version:       stage.Version,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddGroup(
		&cobra.Group{ID: groupServe, Title: "Serve:"},
		&cobra.Group{ID: groupLearn, Title: "Learn:"},
		&cobra.Group{ID: groupTeach, Title: "Teach:"},
		&cobra.Group{ID: groupMeasure, Title: "Measure:"},
	)
	root.AddCommand(
		serveCommand(),
		runCommand(),
		sentinelCommand(),
		upCommand(),
		clientCommand(),
		startCommand(),
		checkCommand(),
		hintCommand(),
		solveCommand(),
		diffCommand(),
		doctorCommand(),
		gradeCommand(),
		labCommand(),
		benchCommand(),
		versionCommand(),
	)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	var status exitStatus
	if err := root.Execute(); err != nil && !errors.As(err, &status) {
		_, _ = fmt.Fprintln(stderr, "mini-redis:", strings.TrimSpace(err.Error()))
		return 1
	}
	return int(status)
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  mini-redis version",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "mini-redis %s (%s, %s/%s)\n", stage.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
			return err
		},
	}
}

// completeStages offers stage names for the first so many arguments.
func completeStages(positions int) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
		if len(args) >= positions {
			return nil, cobra.ShellCompDirectiveDefault
		}
		var names []cobra.Completion
		for _, s := range course.Stages {
			names = append(names, cobra.CompletionWithDesc(s.Short(), s.Lesson))
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
