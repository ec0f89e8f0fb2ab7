// Package client talks to a server one command at a time, and reads commands and
// shows replies as redis-cli does.
//
// A command is never sent twice, and only [Raw] lets a server's control codes through.
package client

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"miniredis/final/internal/resp"
)

const dialTimeout = 5 * time.Second

// ErrClosed means that the server hung up without a reply.
var ErrClosed = errors.New("the server closed the connection")

// Client connects when it is first used, and again after a failure. It never
// sends a command twice: the first may have been executed.
type Client struct {
	Addr    string
	TLS     *tls.Config   // nil for plain TCP
	Timeout time.Duration // for each command; zero is none
	Login   []string      // the arguments of the AUTH that each connection begins with, if any

	// OnRefusedLogin, if it is set, is told of an error in reply to that AUTH, and the connection is used all the same.
	OnRefusedLogin func(reason error)

	conn   net.Conn
	reader *resp.Reader
}

// Do sends a command and returns its reply.
func (c *Client) Do(args ...string) (resp.Value, error) {
	if err := c.Connect(); err != nil {
		return resp.Value{}, err
	}
	reply, err := c.roundTrip(args)
	if err != nil {
		c.Close()
	}
	if errors.Is(err, io.EOF) {
		err = ErrClosed
	}
	return reply, err
}

func (c *Client) roundTrip(args []string) (resp.Value, error) {
	if c.Timeout > 0 {
		if err := c.conn.SetDeadline(time.Now().Add(c.Timeout)); err != nil {
			return resp.Value{}, err
		}
	}
	if _, err := c.conn.Write(resp.AppendCommand(nil, args...)); err != nil {
		return resp.Value{}, err
	}
	return c.reader.Read()
}

// Connect does nothing if there is a connection already.
func (c *Client) Connect() error {
	if c.conn != nil {
		return nil
	}
	conn, err := c.dialAndLogIn()
	if err != nil {
		return err
	}
	c.conn = conn
	c.reader = resp.NewReader(conn)
	return nil
}

func (c *Client) dial() (net.Conn, error) {
	conn, err := dial(c.Addr)
	if err != nil || c.TLS == nil {
		return conn, err
	}
	ctx, cancel := context.WithTimeout(context.Background(), dialTimeout)
	defer cancel()
	secured := tls.Client(conn, c.TLS)
	if err := secured.HandshakeContext(ctx); err != nil {
		_ = conn.Close()
		return nil, fmt.Errorf("no TLS with %s: %w", c.Addr, err)
	}
	return secured, nil
}

func dial(addr string) (net.Conn, error) {
	conn, err := net.DialTimeout("tcp", addr, dialTimeout)
	if err != nil {
		return nil, fmt.Errorf("%w; is a server running there?", err)
	}
	return conn, nil
}

// Close hangs up. The client can still be used.
func (c *Client) Close() {
	if c.conn != nil {
		_ = c.conn.Close()
		c.conn = nil
	}
}

// Info returns the fields of INFO.
func (c *Client) Info() (map[string]string, error) {
	reply, err := c.Do("INFO")
	if err == nil && reply.Kind != resp.Bulk {
		err = fmt.Errorf("INFO answered %q", reply.Text)
	}
	return InfoFields(reply.Text), err
}

// InfoFields reads the text of a reply to INFO.
func InfoFields(text string) map[string]string {
	fields := map[string]string{}
	for line := range strings.Lines(text) {
		if name, value, ok := strings.Cut(line, ":"); ok {
			fields[name] = strings.TrimSpace(value)
		}
	}
	return fields
}
