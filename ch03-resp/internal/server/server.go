// Package server puts the other packages together and runs them.
//
// It knows no command: what the server can do is listed in features.go. Servers
// share nothing, and only [Main] handles signals, so a test can run several.
package server

import (
	"errors"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"time"

	"miniredis/internal/command"
	"miniredis/internal/session"
)

// acceptPause is how long to wait when accept fails, usually for want of file
// descriptors. Trying again at once would spin.
const acceptPause = 100 * time.Millisecond

// Server serves each client on a goroutine of its own.
type Server struct {
	log        *slog.Logger
	listener   *net.TCPListener
	dispatcher *command.Dispatcher

	mu      sync.Mutex
	clients map[int64]net.Conn // so that Run can hang up on them when it stops
}

// Open reads the command line and starts to listen.
func Open(args []string, env Env) (*Server, error) {
	address, err := parseFlags(args)
	if err != nil {
		return nil, err
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, err
	}
	log := slog.New(newLogHandler(env.Output, slog.LevelInfo))
	dispatcher := command.NewDispatcher(log)
	dispatcher.Install(listFeatures()...)
	return &Server{log: log, listener: listener, dispatcher: dispatcher, clients: map[int64]net.Conn{}}, nil
}

// Addr returns the address that the server listens on.
func (s *Server) Addr() netip.AddrPort {
	return s.listener.Addr().(*net.TCPAddr).AddrPort()
}

// Run serves clients until Stop is called.
func (s *Server) Run() error {
	var running sync.WaitGroup
	for id := int64(1); ; id++ {
		conn, err := s.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			break
		}
		if err != nil {
			s.log.Warn("cannot accept a client", "error", err)
			time.Sleep(acceptPause)
			continue
		}
		s.mu.Lock()
		s.clients[id] = conn
		s.mu.Unlock()
		running.Add(1)
		go func() {
			defer running.Done()
			s.serve(id, conn)
		}()
	}

	s.mu.Lock()
	for _, conn := range s.clients {
		_ = conn.Close() // wakes its goroutine from a blocked read or write
	}
	s.mu.Unlock()
	running.Wait()
	return nil
}

func (s *Server) serve(id int64, conn net.Conn) {
	if err := session.Serve(conn, id, s.dispatcher); err != nil && !errors.Is(err, net.ErrClosed) {
		s.log.Info("client lost", "client", id, "error", err)
	}
	_ = conn.Close()
	s.mu.Lock()
	delete(s.clients, id)
	s.mu.Unlock()
}

// Stop makes Run return. Any goroutine may call it.
func (s *Server) Stop() { _ = s.listener.Close() }
