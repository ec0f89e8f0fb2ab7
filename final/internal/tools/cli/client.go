package cli

import (
	"errors"
	"net"
	"strconv"

	"github.com/spf13/cobra"
)

// address is the server that -h and -p name.
type address struct {
	host string
	port uint16
}

func (a *address) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Bool("help", false, "help for "+cmd.Name()) // without -h, which is the host, as in redis-cli
	flags.StringVarP(&a.host, "host", "h", "127.0.0.1", "the server's host")
	flags.Uint16VarP(&a.port, "port", "p", 6388, "the server's port")
}

func (a *address) String() string { return net.JoinHostPort(a.host, strconv.Itoa(int(a.port))) }

func clientCommand() *cobra.Command {
	var server address
	var security tlsFlags
	var account loginFlags
	var raw, noRaw, pipe bool
	cmd := &cobra.Command{
		Use:   "cli [flags] [COMMAND [ARG]...]",
		Short: "Talk to a server, if you have no redis-cli",
		Long: "Send one command, or read commands a line at a time. Unless they are typed at a\n" +
			"terminal, the exit status is 1 if any of them is answered with an error.",
		GroupID: groupServe,
		Example: "  mini-redis cli\n  mini-redis cli -p 7000 ZRANGE scores 0 -1\n  mini-redis cli --pipe < commands.txt",
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := excludes(cmd, "raw", "no-raw"); err != nil {
				return err
			}
			if err := excludes(cmd, "pipe", "raw", "no-raw"); err != nil {
				return err
			}
			if pipe && len(args) > 0 {
				return errors.New("give --pipe or a command, not both")
			}
			config, err := security.config(server.host)
			if err != nil {
				return err
			}
			login, err := account.login(cmd)
			if err != nil {
				return err
			}
			isPiped := !isTerminal(cmd.OutOrStdout())
			c := &console{out: cmd.OutOrStdout(), errOut: cmd.ErrOrStderr(), raw: raw || (isPiped && !noRaw)}
			c.client.Addr = server.String()
			c.client.TLS = config
			c.client.Login = login
			if !account.isAskedFor() {
				c.client.OnRefusedLogin = func(reason error) { cmd.PrintErrf("Going on without REDISCLI_AUTH: %v\n", reason) }
			}
			defer c.client.Close()
			if pipe {
				return c.pipe(cmd.InOrStdin())
			}
			return c.run(cmd.InOrStdin(), args)
		},
	}
	server.addFlags(cmd)
	security.addFlags(cmd)
	account.addFlags(cmd)
	flags := cmd.Flags()
	flags.SetInterspersed(false) // so that -1 can be an argument
	flags.BoolVar(&raw, "raw", false, "print bare content; the default in a pipe")
	flags.BoolVar(&noRaw, "no-raw", false, "print types and quotes; the default on a terminal")
	flags.BoolVar(&pipe, "pipe", false, "send standard input without waiting for replies, and count them")
	return cmd
}
