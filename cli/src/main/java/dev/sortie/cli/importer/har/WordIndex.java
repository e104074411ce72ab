package dev.sortie.cli.importer.har;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Finds the responses that may hold a value, so that not every response is searched for every
 * value. It keeps only a hash of each run of letters and digits, since a recording can be very
 * large.
 */
final class WordIndex {
  /** A value whose words are all in more responses than this is looked for only in the first. */
  private static final int MOST_CANDIDATES = 200;

  /** A word's hash in the upper half and a response's place in the lower, in order. */
  private final long[] entries;

  WordIndex(List<RecordedResponse> responses) {
    LongStream.Builder all = LongStream.builder();
    for (int i = 0; i < responses.size(); i++) {
      long place = i;
      responses
          .get(i)
          .texts()
          .flatMapToInt(WordIndex::words)
          .distinct()
          .forEach(word -> all.add((long) word << 32 | place));
    }
    entries = all.build().toArray();
    Arrays.sort(entries);
  }

  private static IntStream words(String text) {
    IntStream.Builder words = IntStream.builder();
    int hash = 0;
    for (int i = 0; i <= text.length(); i++) {
      if (i < text.length() && Character.isLetterOrDigit(text.charAt(i))) {
        hash = 131 * hash + text.charAt(i);
      } else if (hash != 0) {
        words.add(hash);
        hash = 0;
      }
    }
    return words.build();
  }

  /** Returns, in order, the places before an end whose responses have the value's rarest word. */
  IntStream candidates(String value, int end) {
    int from = 0;
    int count = Integer.MAX_VALUE;
    for (int word : words(value).toArray()) {
      int first = position((long) word << 32);
      int found = position((long) word << 32 | Integer.toUnsignedLong(end)) - first;
      if (found < count) {
        from = first;
        count = found;
      }
    }
    int taken = count == Integer.MAX_VALUE ? 0 : Math.min(count, MOST_CANDIDATES);
    return Arrays.stream(entries, from, from + taken).mapToInt(entry -> (int) entry);
  }

  private int position(long entry) {
    int found = Arrays.binarySearch(entries, entry);
    return found < 0 ? -found - 1 : found;
  }
}
