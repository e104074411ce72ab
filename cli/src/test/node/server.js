// Serves shop.proto with reflection on the loopback port that the argument names.
const grpc = require('@grpc/grpc-js');
const loader = require('@grpc/proto-loader');
const {ReflectionService} = require('@grpc/reflection');

const definition = loader.loadSync('shop.proto', {includeDirs: [__dirname]});
const server = new grpc.Server();
server.addService(grpc.loadPackageDefinition(definition).shop.v1.Shop.service, {
  Echo: (call, reply) => reply(null, call.request),
  Detail: (call, reply) => reply(null, {details: [
    {type_url: 'type.test/other.Secret', value: Buffer.from([8, 1])},
    {type_url: 'type.test/common.Money', value: Buffer.from([16, 5])},
  ]}),
  Shout: (call, reply) => reply(null, {value: call.request.value.toUpperCase()}),
  Double: (call, reply) => reply(null, {value: 2 * call.request.value}),
});
new ReflectionService(definition).addToServer(server);
server.bindAsync(`127.0.0.1:${process.argv[2]}`, grpc.ServerCredentials.createInsecure(), () => {});
