package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.networknt.schema.InputFormat;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The requests that are made of an OpenAPI document. Single quotes stand for double ones. */
class OpenApiImportTest {
  private static final String COMPONENTS =
      "'components':{'securitySchemes':{'k':{'type':'apiKey','in':'header','name':'X-A'}},'schemas':{"
          + "'Pet':{'required':['k'],'properties':{'k':{'type':'string'}},'discriminator':{'propertyName':'k'}},"
          + "'Fish':{'allOf':[{'$ref':'#/components/schemas/Pet'}]},"
          + "'Dog':{'type':'object','required':['k'],'properties':{'k':{'enum':['dog']}}},"
          + "'Tree':{'oneOf':[{'type':'object','required':['l','r'],'properties':{'l':{'$ref':'#/components/schemas/Tree'},'r':{'$ref':'#/components/schemas/Tree'}}},{'type':'integer'}]}}}";

  @TempDir private Path folder;
  private final Random random = new Random(Integer.getInteger("sortie.seed", 1));

  private static String document(String paths) {
    return ("{'openapi':'3.2.0','servers':[{'url':'URL/'}],'paths':{"
            + paths
            + "},"
            + COMPONENTS
            + "}")
        .replace("'@", "'#/components/schemas/")
        .replace('\'', '"')
        .replace("`", "\\\"");
  }

  private static String posting(String path, String content) {
    return "'" + path + "':{'post':{'requestBody':{'content':{" + content + "}}}}";
  }

  private static Imported imported(String paths) {
    return Imported.of(document(paths), "-methods=all");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          'schema':{'oneOf':[{'$ref':'@Dog'}],'discriminator':{'propertyName':'k'}}                         | {"k":"dog"}
          'schema':{'oneOf':[{'$ref':'@Fish'}],'discriminator':{'propertyName':'k','mapping':{'f':'Fish'}}} | {"k":"f"}
          'schema':{'$ref':'@Fish'}                                                                         | {"k":"Fish"}
          'schema':{'enum':[2],'allOf':[{'oneOf':[{'const':1},{'const':2}]}]}                               | 2
          'schema':{'properties':{'a':{},'b':{}},'oneOf':[{'required':['a']},{'required':['b']}]}           | {"a":"sample"}
          'schema':{'allOf':[{'example':{'a':1}},{'required':['b']}]}                                       | {"b":"sample"}
          'schema':{'allOf':[{'properties':{'id':{'readOnly':true}}},{'required':['id']}]}                  | {}
          'schema':{'type':'number','exclusiveMinimum':0,'exclusiveMaximum':0.01}                           | 0.009
          'schema':{'format':'time'}                                                                        | "12:00:00Z"
          'schema':{'type':'object'},'example':'{`a`: 1}'                                                   | {"a":1}
          'schema':{'type':'string'},'example':'{`a`: 1}'                                                   | "{\\"a\\": 1}"
          'examples':{'e':{'dataValue':[1]}}                                                                | [1]
          """)
  void aBodyKeepsToItsSchema(String media, String body) throws IOException {
    Imported imported = imported(posting("/", "'application/json':{" + media + "}"));

    assertThat(imported.lines(folder, 1)).containsExactly("POST / " + body);
    assertThat(imported.notices()).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          'in':'path','explode':true,'example':{'k':1,'m':2}                     | /k=1,m=2 []
          'in':'path','style':'label','explode':true,'example':[1,2]             | /.1.2 []
          'in':'path','style':'matrix','explode':true,'example':[1,2]            | /;X-A=1;X-A=2 []
          'in':'path','style':'matrix','example':{'k':1}                         | /;X-A=k,1 []
          'in':'header','explode':true,'example':{'k':1,'m':2}                   | /1 [k=1,m=2]
          'in':'Query','allowReserved':true,'example':'a/b:c&d'                  | /1?X-A=a/b:c%26d []
          'in':'query','required':true,'content':{'text/plain':{'example':'x'}}  | /1?X-A=x []
          'in':'query','style':'deepObject','example':{'a':{'b':[1]}}            | /1?X-A%5Ba%5D%5Bb%5D%5B0%5D=1 []
          'in':'querystring','required':true,'content':{'application/x-www-form-urlencoded':{'example':{'a':1}}} | /1?a=1 []
          """)
  void aParameterIsWrittenInItsStyle(String keys, String sent) throws IOException {
    assertThat(
            imported("'/{X-A}':{'get':{'parameters':[{'name':'X-A'," + keys + "}]}}")
                .lines(folder, 1, "X-A"))
        .containsExactly("GET " + sent);
  }

  @Test
  void operationsOfAnyMethodAreMadeWithEachHeaderOnce() throws IOException {
    Imported imported =
        imported(
            "'/a':{'query':{'security':[{'k':[]}],'parameters':[{'name':'x-a','in':'header','required':true},"
                + "{'name':'Accept','in':'header','required':true},{'name':'b','in':'body','required':true}]},'additionalOperations':{'COPY':{}}}");

    assertThat(imported.lines(folder, 2, "X-A", "Accept"))
        .containsExactly("QUERY /a [SET] []", "COPY /a [] []");
    assertThat(imported.said())
        .contains(
            "QUERY /a: the parameter 'Accept' is left out",
            "the parameter 'b' is left out, since 'body'");
  }

  @Test
  void partsAndFieldsHaveTheirTypes() throws IOException {
    String object = "'schema':{'properties':{'o':{'example':{'k':1}},'x':{'type':'string'}}}";
    List<String> sent =
        imported(
                posting(
                        "/a",
                        "'multipart/form-data':{"
                            + object
                            + ",'encoding':{'x':{'contentType':'text/*'}}}")
                    + ","
                    + posting("/b", "'application/x-www-form-urlencoded':{" + object + "}")
                    + ","
                    + posting("/c", "'application/x-ndjson':{'example':'1\\n2\\n'}"))
            .lines(folder, 3);

    assertThat(sent.get(0))
        .contains(
            "Content-Type: application/json\r\n\r\n{\"k\":1}",
            "Content-Type: text/plain\r\n\r\nsample");
    assertThat(sent).endsWith("POST /b o=%7B%22k%22%3A1%7D&x=sample", "POST /c 1\n2");
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '~',
      textBlock =
          """
          'schema':{'required':['a'],'properties':{'a':{'pattern':'^((a{1000}){1000}){1000}$'}}} => POST /a: no valid value was found for its body: '/a' does not meet pattern
          'schema':{'type':'integer','minimum':2,'maximum':1} => POST /a: no valid value was found for its body: it is outside its bounds
          'schema':{'type':'integer'},'example':'x' => POST /a: the example of its body is not valid: it does not meet type 'integer'; a value was made
          'schema':{'minItems':15000,'items':{'minLength':100000}} => POST /a is left out: its values come to more than the limit of 8 MiB
          'schema':{'minItems':2000000000} => POST /a is left out: its schemas take more than the limit
          'schema':{'pattern':'^(a+)+$','example':'aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!','required':['x'],'type':'object','properties':{'x':{'$ref':'#/paths/~1a/post/requestBody/content/application~1json/schema'}}} => POST /a is left out: its schema requires itself
          """)
  void whatCannotBeMadeValidIsNamedWithItsPlace(String media, String notice) {
    assertThat(
            imported("'/':{'get':{}}," + posting("/a", "'application/json':{" + media + "}"))
                .said())
        .contains(notice);
  }

  @Test
  void aDocumentOfManyOperationsThatAreTooLargeIsRefused() {
    String paths =
        IntStream.range(0, 100)
            .mapToObj(
                i -> posting("/p" + i, "'application/json':{'schema':{'minLength':2000000000}}"))
            .collect(Collectors.joining(","));

    FakeShell.given(document(paths))
        .run("import")
        .assertRefused(1, "'POST /p20': more than the limit of 20 operations");
  }

  private String any(String... choices) {
    return choices[random.nextInt(choices.length)];
  }

  /** A schema that some value meets, and that has at least four values if it must. */
  private String schema(int depth, boolean varied) {
    int low = random.nextInt(200) - 100;
    return switch (random.nextInt(depth > 2 ? 5 : 12)) {
      case 0 ->
          "{'type':'integer','%s':%d,'%s':%d,'multipleOf':%d}"
              .formatted(
                  any("minimum", "exclusiveMinimum"),
                  low,
                  any("maximum", "exclusiveMaximum"),
                  low + 40,
                  1 + random.nextInt(7));
      case 1 ->
          "{'type':'number','exclusiveMinimum':%d.25,'exclusiveMaximum':%d.5%s}"
              .formatted(low + 100, low + 100, any("", ",'multipleOf':0.03125", ",'default':-1"));
      case 2 ->
          "{'type':'string','minLength':%d,'maxLength':%d%s}"
              .formatted(
                  1 + random.nextInt(9),
                  12 + random.nextInt(9),
                  any(
                      "",
                      ",'example':''",
                      ",'pattern':'^[0-9]+$'",
                      ",'pattern':'^(\\\\w|-){1,8192}$'",
                      ",'pattern':'[A-C]{2}'"));
      case 3 ->
          "{'type':'string','pattern':'%s'}"
              .formatted(
                  any(
                      "^[A-Z]{2}-\\\\d{3,5}$",
                      "^(?=.*\\\\d)[a-z\\\\d]{8,}$", "^(ab|cd)+x?$", "^\\\\+[1-9]\\\\d{1,14}$"));
      case 4 ->
          "{'allOf':[{'enum':[0,1,2,3,4,5,'a']},{'type':'integer','not':{'const':%d}}]}"
              .formatted(random.nextInt(3));
      case 5, 6 ->
          "{'type':'array','minItems':%d,'uniqueItems':true,'items':%s}"
              .formatted(1 + random.nextInt(3), schema(depth + 1, true));
      case 7 ->
          "{'type':'object','required':['a','b'],'additionalProperties':false,'properties':{'a':%s,'b':%s,'c':%s}}"
              .formatted(
                  schema(depth + 1, varied), schema(depth + 1, false), schema(depth + 1, false));
      case 8 ->
          "{'allOf':[{'type':'object','properties':{'a':%s},'example':{'b':1}},{'required':['a'],'minProperties':2}]}"
              .formatted(schema(depth + 1, varied));
      case 9 ->
          "{'%s':[{'type':'integer','minimum':1,'maximum':0},{'type':'null','const':1},%s]}"
              .formatted(any("oneOf", "anyOf"), schema(depth + 1, varied));
      case 10 ->
          "{'type':'array','prefixItems':[%s,{'type':'boolean'}],'minItems':2,'items':false}"
              .formatted(schema(depth + 1, varied));
      default ->
          varied
              ? schema(depth + 1, true)
              : any("{'$ref':'@Tree'}", "{'$ref':'@Dog'}", "{'type':['null','boolean']}");
    };
  }

  @Test
  void aValidatorAcceptsTheBodiesOfSeededSchemas() throws IOException {
    List<String> schemas = new ArrayList<>();
    List<String> paths = new ArrayList<>();
    for (int i = 0; i < 300; i++) {
      schemas.add(schema(0, false));
      paths.add(posting("/" + i, "'application/json':{'schema':" + schemas.get(i) + "}"));
    }
    Imported imported = imported(String.join(",", paths));
    SchemaRegistry validator =
        SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12);

    assertThat(imported.notices()).hasSize(1);
    assertThat(imported.sent(folder, schemas.size(), RawServer.OK))
        .hasSize(schemas.size())
        .allSatisfy(
            request -> {
              String schema = schemas.get(Integer.parseInt(request.path().substring(1)));
              String whole =
                  ("{'allOf':[" + schema + "]," + COMPONENTS + "}")
                      .replace("'@", "'#/components/schemas/")
                      .replace('\'', '"');
              String body = new String(request.body(), UTF_8);
              assertThat(validator.getSchema(whole).validate(body, InputFormat.JSON))
                  .as(schema + " " + body)
                  .isEmpty();
            });
  }
}
