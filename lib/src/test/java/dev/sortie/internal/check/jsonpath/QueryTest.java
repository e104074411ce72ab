package dev.sortie.internal.check.jsonpath;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sortie.hit.Hit;
import dev.sortie.internal.check.Check;
import dev.sortie.internal.check.CheckContext;
import dev.sortie.internal.check.JsonField;
import dev.sortie.internal.check.Truth;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Paths as checks and extractions use them. Single quotes in results stand for double ones. */
class QueryTest {
  private static final Hit HIT =
      Hit.builder()
          .body(
              """
              {"n": [0, 1, 2, 3, 4, 5], "items": [{"x": 1, "id": "a"}, {"x": 2.0, "id": "bb", "no": null}],
               "a-b": 7, "] x": "😀\\r", "o": {"x": 1, "in": {"y": [1]}}}
              """
                  .getBytes(UTF_8))
          .build();

  @ParameterizedTest
  @CsvSource(
      delimiter = '→',
      quoteCharacter = '`',
      textBlock =
          """
          $.n[1:-1]                                  → [1,2,3,4]
          $.n[0:6:2]                                 → [0,2,4]
          $.n[-2:5]                                  → [4]
          $.n[4:0:-1]                                → [4,3,2,1]
          $.n[::-3]                                  → [5,2]
          $.n[-99:99:0]                              → []
          $.n[ 0 , 2:4, -1, 6 ]                      → [0,2,3,5]
          $ .o ['x']                                 → [1]
          $["] \\u0078"]                             → ['😀\\r']
          $..x                                       → [1,2.0,1]
          $['a-b','a-b']                             → [7,7]
          $.items[?@.x==2].id                        → ['bb']
          $.items[?@.x=='1'].id                      → []
          $.items[?@.no].id                          → ['bb']
          $.items[?@.no==null || !@.x].id            → ['bb']
          $.items[?@.absent==@.gone && @.id<'b'].id  → ['a']
          $.items[?@.x==$.o.x].id                    → ['a']
          $.items[?(length(@.id)==2)].id             → ['bb']
          $.items[?count(@.*)>2].id                  → ['bb']
          $.items[?match(@.id,'b')].id               → []
          $.items[?search(@.id,'b')].id              → ['bb']
          $.items[?match(@.id,'(')].id               → []
          $[?match(@,'..')]                          → []
          $[?length(@)==2 && match(@,'.\\\\r')]      → ['😀\\r']
          $.o[?value(@..y[0])==1].y                  → [[1]]
          $.o[?(@.y)].y                              → [[1]]
          $.n.length()                               → [6]
          $.n.sum()                                  → [15.0]
          $.a-b                                      → [7]
          $.items[?(@.id =~ /B+/i)].id               → ['bb']
          $.items[?(@.id in ['a'])].x                → [1]
          $.items[?(@.x=='1')].id                    → ['a']
          $.items[0]['x','id']                       → [{'x':1,'id':'a'}]
          $.o[?(@.x==1)].x                           → [1]
          """)
  void aPathFindsWhatTheRfcOrJaywaySays(String path, String expected) {
    assertThat(JsonField.text(JsonField.parse(path).find(new CheckContext(HIT))).replace('"', '\''))
        .isEqualTo(expected);
    assertThat(Check.parse("(" + path + " exists)").expression().judge(new CheckContext(HIT)))
        .isEqualTo(expected.equals("[]") ? Truth.NO : Truth.YES);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '→',
      quoteCharacter = '`',
      textBlock =
          """
          $[?@.*==1]                                → one value at most
          $[?length(@)]                             → expected one of ==
          $.n[::2                                   → expected ']'
          $.n[0:6:2].length()                       → a slice with a step
          $[?match(@,'((a{1000}){1000}){1000}')]    → is too large
          """)
  void aPathThatCannotBeRightIsRefused(String path, String cause) {
    assertThatThrownBy(() -> JsonField.parse(path)).hasMessageContaining(cause);
  }
}
