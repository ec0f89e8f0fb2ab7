package client

import (
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"miniredis/final/internal/resp"
)

// A refusal is the server's error in reply to AUTH.
type refusal string

func (r refusal) Error() string { return fmt.Sprintf("the server says %q", string(r)) }

func (c *Client) dialAndLogIn() (net.Conn, error) {
	conn, err := c.dial()
	if err != nil || c.Login == nil {
		return conn, err
	}
	err = logIn(conn, c.Login)
	if refused, isRefusal := errors.AsType[refusal](err); isRefusal && c.OnRefusedLogin != nil {
		c.OnRefusedLogin(refused)
		return conn, nil
	}
	if err != nil {
		_ = conn.Close()
		return nil, fmt.Errorf("cannot log in to %s: %w", c.Addr, err)
	}
	return conn, nil
}

func logIn(conn net.Conn, login []string) error {
	if err := conn.SetDeadline(time.Now().Add(dialTimeout)); err != nil {
		return err
	}
	once := Client{conn: conn, reader: resp.NewReader(conn)}
	reply, err := once.roundTrip(append([]string{"AUTH"}, login...))
	if err != nil {
		return err
	}
	if err := conn.SetDeadline(time.Time{}); err != nil {
		return err
	}
	if reply.Kind == resp.Error {
		// The answer to an unknown command goes on to quote the password.
		reason, _, _ := strings.Cut(reply.Text, ", with args")
		return refusal(reason)
	}
	return nil
}
