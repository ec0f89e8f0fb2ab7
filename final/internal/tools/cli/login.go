package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// loginFlags are those of redis-cli.
type loginFlags struct {
	user, password string
	asks           bool
}

func (f *loginFlags) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.user, "user", "", "the user to log in as, if not default")
	flags.StringVarP(&f.password, "pass", "a", "", "its password; other users of this machine can see that, but not $REDISCLI_AUTH")
	flags.BoolVar(&f.asks, "askpass", false, "ask for the password on the terminal")
}

// login returns the arguments of AUTH, or nil if none is to be sent.
func (f *loginFlags) login(cmd *cobra.Command) (args []string, err error) {
	if err := excludes(cmd, "askpass", "pass"); err != nil {
		return nil, err
	}
	password := cmp.Or(f.password, os.Getenv("REDISCLI_AUTH"))
	if f.asks {
		if password, err = askPassword(cmd); err != nil {
			return nil, err
		}
	}

	switch {
	case f.user != "":
		return []string{f.user, password}, nil
	case password != "":
		return []string{password}, nil
	default:
		return nil, nil
	}
}

// isAskedFor is false if only the environment has a password, which may be meant for another server.
func (f *loginFlags) isAskedFor() bool { return f.user != "" || f.password != "" || f.asks }

func askPassword(cmd *cobra.Command) (string, error) {
	in, isFile := cmd.InOrStdin().(*os.File)
	if !isFile || !isTerminal(in) {
		return "", errors.New("--askpass needs a terminal; put the password in REDISCLI_AUTH instead")
	}
	_, _ = fmt.Fprint(cmd.ErrOrStderr(), "Password: ")
	typed, err := term.ReadPassword(int(in.Fd()))
	_, _ = fmt.Fprintln(cmd.ErrOrStderr())
	return string(typed), err
}
