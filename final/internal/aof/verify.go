package aof

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"miniredis/final/internal/command"
	"miniredis/final/internal/resp"
)

// mismatch is a part of a file that its checksum does not fit.
type mismatch struct {
	start, end int64
	// isLastBatch says that it is one batch, and that nothing follows. A power cut
	// can leave that so, since a disk need not store a write's pages in order.
	isLastBatch bool
}

func (m *mismatch) Error() string {
	return fmt.Sprintf("damaged at offset %d (the %d bytes from there do not match their checksum); the file is untouched: "+
		"restore a backup, or, if you have edited it on purpose or accept what it now says, "+
		"start once with --appendonly yes --aof.accept_edits yes", m.start, m.end-m.start)
}

// lookAhead is longer than any line of a sound log.
const lookAhead = 1024

// verifier checks the checksums of a file, before any command of it is applied.
// It skips over values, since a client can store what looks like a checksum line.
type verifier struct {
	file        io.ReaderAt
	offset, end int64
	skip        int64  // what is left of the value at offset
	batchStart  int64  // where the last checksum line ended
	sum         uint32 // from there to offset
	hasLines    bool   // whether there has been a checksum line
}

// verify returns a *mismatch for the first one between two offsets.
func verify(file io.ReaderAt, start, end int64, progress io.Writer) error {
	v := verifier{file: file, offset: start, end: end, batchStart: start}
	in := bufio.NewReaderSize(io.TeeReader(io.NewSectionReader(file, start, end-start), progress), readSize)
	for v.offset < end {
		if _, err := in.Peek(int(min(end-v.offset, lookAhead))); err != nil {
			return err
		}
		chunk, _ := in.Peek(in.Buffered()) // neither this nor Discard has to read
		size, isChecksumLine := v.measure(chunk)
		if !isChecksumLine {
			v.sum = crc32.Update(v.sum, castagnoli, chunk[:size])
			v.offset += int64(size)
		} else if err := v.checkLine(chunk[:size]); err != nil {
			return err
		}
		_, _ = in.Discard(size)
	}
	return v.checkUncovered()
}

// measure returns the size of the checksum line that chunk starts with, or else
// of what comes before the next one.
func (v *verifier) measure(chunk []byte) (size int, isChecksumLine bool) {
	for size < len(chunk) {
		rest := chunk[size:]
		if v.skip > 0 {
			skipped := min(v.skip, int64(len(rest)))
			v.skip -= skipped
			size += int(skipped)
			continue
		}
		line := rest[:bytes.IndexByte(rest, '\n')+1]
		switch {
		case len(line) == 0 && size == 0:
			return len(chunk), false // no line is this long, unless it is damaged or torn
		case len(line) == 0:
			return size, false
		case line[0] == '$':
			if length, ok := resp.ParseInt(bytes.TrimSuffix(line[1:], []byte("\r\n"))); ok && length >= 0 {
				v.skip = min(length, v.end) + 2
			}
		case bytes.HasPrefix(line, []byte(command.ChecksumNote)) && size == 0:
			return len(line), true
		case bytes.HasPrefix(line, []byte(command.ChecksumNote)):
			return size, false
		}
		size += len(line)
	}
	return size, false
}

func (v *verifier) checkLine(line []byte) error {
	var room [longestChecksumLine]byte
	size := v.offset - v.batchStart
	lineEnd := v.offset + int64(len(line))
	switch {
	case bytes.Equal(line, appendChecksumLine(room[:0], size, v.sum)):
	case string(line) == openingLine:
		if err := v.checkUncovered(); err != nil {
			return err
		}
	default:
		// If the line claims fewer bytes than there are, the damage may reach into earlier batches.
		claimed, _ := claimedSize(line)
		return &mismatch{start: v.batchStart, end: v.offset, isLastBatch: lineEnd == v.end && claimed >= size}
	}
	v.offset = lineEnd
	v.batchStart = lineEnd
	v.sum = 0
	v.hasLines = true
	return nil
}

// checkUncovered looks at bytes that no checksum has followed. They are fine,
// unless they end in a checksum line that damage has made pass for part of a command.
func (v *verifier) checkUncovered() error {
	size := v.offset - v.batchStart
	if !v.hasLines || size == 0 {
		return nil
	}
	end := make([]byte, min(size, int64(longestChecksumLine)))
	if _, err := v.file.ReadAt(end, v.offset-int64(len(end))); err != nil {
		return err
	}
	claimed, lineSize := claimedSize(end)
	switch {
	case lineSize == 0:
		return nil
	case v.offset == v.end && claimed+lineSize == size:
		return &mismatch{start: v.batchStart, end: v.offset, isLastBatch: true}
	case v.skip > 0:
		return nil // a torn value or a damaged length, which hidesCommands tells apart
	case claimed+lineSize > size:
		return nil // a value that Redis has appended, and that only ends like one
	}
	// If it is a real line, the batch before it fits it.
	sum := crc32.New(castagnoli)
	if _, err := io.Copy(sum, io.NewSectionReader(v.file, v.offset-lineSize-claimed, claimed)); err != nil {
		return err
	}
	if bytes.HasSuffix(end, appendChecksumLine(nil, claimed, sum.Sum32())) {
		return &mismatch{start: v.batchStart, end: v.offset}
	}
	return nil
}

// claimedSize reads the checksum line that text ends in. Its size is 0 if there is none.
func claimedSize(text []byte) (claimed, lineSize int64) {
	match := lastChecksumLine.FindSubmatch(text)
	if match == nil {
		return 0, 0
	}
	claimed, _ = resp.ParseInt(match[1])
	return claimed, int64(len(match[0]))
}

// endOfSoundData returns where the part of a file ends that may be replayed.
func (l *Log) endOfSoundData(file io.ReaderAt, start, end int64, isLast bool, progress io.Writer) (int64, error) {
	if l.acceptsEdits {
		return end, nil
	}
	err := verify(file, start, end, progress)
	if found, ok := errors.AsType[*mismatch](err); ok && found.isLastBatch && isLast {
		l.log.Warn("the last batch of the log does not match its checksum, and is taken for a torn write", "offset", found.start)
		return found.start, nil
	}
	return end, err
}
