import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.*;
import java.io.*;
import java.lang.management.ManagementFactory;
import java.math.*;
import java.net.*;
import java.time.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.stream.Stream;
import javax.management.*;
import javax.management.modelmbean.*;
import javax.management.remote.JMXConnectorServer;
import org.jolokia.backend.BackendManager;
import org.jolokia.config.*;
import org.jolokia.http.HttpRequestHandler;
import org.jolokia.util.QuietLogHandler;

/**
 * A JVM for the connectors' tests. Each argument opens a door: "jolokia=PORT", or "port=PORT,key=value,…"
 * for RMI, with the keys of the JDK's com.sun.management.jmxremote properties. It must compile on Java 8.
 */
public class TestJvm {
  static final MBeanServer SERVER = ManagementFactory.getPlatformMBeanServer();
  static final List<JMXConnectorServer> CONNECTORS = new ArrayList<>();

  public static void main(String[] args) throws Exception {
    SERVER.registerMBean(new Cache(), new ObjectName("test:type=Cache,name=users"));
    SERVER.registerMBean(new Cache(), new ObjectName("test:type=Cache,name=\"a/b!c é,\\\"\""));
    SERVER.registerMBean(new Control(), new ObjectName("test:type=Control"));
    SERVER.registerMBean(new Types(), new ObjectName("java:type=Types"));
    SERVER.registerMBean(model(), new ObjectName("java:type=Model"));
    for (String arg : args) {
      if (arg.startsWith("jolokia=")) openJolokia(Integer.parseInt(arg.substring(8)));
      else openRmi(arg);
    }
    System.out.println("ready");
    System.in.read(); // Ends with the test's process, even if that is killed.
    System.exit(0);
  }

  static void openRmi(String settings) {
    Properties properties = new Properties();
    for (String setting : ("host=127.0.0.1,ssl=false,authenticate=false," + settings).split(",")) {
      properties.setProperty("com.sun.management.jmxremote." + setting.split("=")[0], setting.split("=")[1]);
    }
    String port = properties.getProperty("com.sun.management.jmxremote.port");
    CONNECTORS.add(sun.management.jmxremote.ConnectorBootstrap.startRemoteConnectorServer(port, properties));
  }

  static void openJolokia(int port) throws IOException {
    Configuration config = new Configuration(ConfigKey.AGENT_ID, "test");
    QuietLogHandler log = new QuietLogHandler();
    HttpRequestHandler jolokia = new HttpRequestHandler(config, new BackendManager(config, log), log);
    HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", port), 0);
    server.setExecutor(Executors.newCachedThreadPool());
    server.createContext("/jolokia/", exchange -> {
      Map<String, String[]> query = new HashMap<>();
      for (String pair : exchange.getRequestURI().getQuery().split("&")) {
        query.put(pair.split("=")[0], new String[] {pair.split("=")[1]});
      }
      String answer;
      try {
        answer = jolokia.handlePostRequest("/", exchange.getRequestBody(), "UTF-8", query).toJSONString();
      } catch (Throwable e) {
        answer = jolokia.handleThrowable(e).toJSONString();
      }
      exchange.sendResponseHeaders(200, 0);
      try (OutputStream body = exchange.getResponseBody()) {
        body.write(answer.getBytes(UTF_8));
      }
    });
    server.start();
  }

  static <T> List<T> listOf(T... items) { return immutable(List.class, Arrays.asList(items)); }
  static <T> Set<T> setOf(T item) { return immutable(Set.class, Collections.singleton(item)); }
  static <K, V> Map<K, V> mapOf(K key, V value) { return immutable(Map.class, Collections.singletonMap(key, value)); }

  /** The collections of `List.of` have a serial form of their own, where the JDK has them. */
  static <T> T immutable(Class<?> kind, T plain) {
    try {
      return (T) kind.getMethod("copyOf", kind == Map.class ? Map.class : Collection.class).invoke(null, plain);
    } catch (ReflectiveOperationException java8) {
      return plain;
    }
  }

  public static class Usage {
    private final long used, max;
    @java.beans.ConstructorProperties({"used", "max"})
    public Usage(long used, long max) { this.used = used; this.max = max; }
    public long getUsed() { return used; }
    public long getMax() { return max; }
  }

  /** contract.test.ts has its twin in TypeScript. */
  public interface CacheMXBean {
    int getSize();
    long getBig();
    float getLoad();
    boolean isEnabled();
    String getNothing();
    String getVerdict();
    String[] getTags();
    ObjectName getOwner();
    int getBad();
    String getLabel();
    void setLabel(String label);
    long getLimit();
    void setLimit(long limit);
    Date getStarted();
    void setStarted(Date started);
    Usage getUsage();
    void setUsage(Usage usage);
    Map<String, Long> getHits();
    void setHits(Map<String, Long> hits);
    int add(int a, int b);
    String add(String a, String b);
    long sum(long[] values);
    void fail();
    void send(String type, int count);
  }

  public static class Cache extends NotificationBroadcasterSupport implements CacheMXBean {
    String label = "first";
    long limit = 100, sequence;
    Date started = new Date(1700000000000L);
    Usage usage = new Usage(40, 100);
    Map<String, Long> hits = mapOf("/home", 7L);

    public int getSize() { return 3; }
    public long getBig() { return 9007199254740993L; }
    public float getLoad() { return 0.1f; }
    public boolean isEnabled() { return true; }
    public String getNothing() { return null; }
    public String getVerdict() { return "ERROR: this is a value"; }
    public String[] getTags() { return new String[] {"a", "b"}; }
    public ObjectName getOwner() { return MBeanServerDelegate.DELEGATE_NAME; }
    public int getBad() { throw new UnsupportedOperationException("unreadable on purpose"); }
    public String getLabel() { return label; }
    public void setLabel(String label) { this.label = label; }
    public long getLimit() { return limit; }
    public void setLimit(long limit) { this.limit = limit; }
    public Date getStarted() { return started; }
    public void setStarted(Date started) { this.started = started; }
    public Usage getUsage() { return usage; }
    public void setUsage(Usage usage) { this.usage = usage; }
    public Map<String, Long> getHits() { return hits; }
    public void setHits(Map<String, Long> hits) { this.hits = hits; }
    public int add(int a, int b) { return a + b; }
    public String add(String a, String b) { return a + b; }
    public long sum(long[] values) { return Arrays.stream(values).sum(); }
    public void fail() { throw new IllegalStateException("failed on purpose"); }

    public void send(String type, int count) {
      for (int i = 0; i < count; i++) {
        Notification notification = new Notification(type, this, ++sequence, "number " + i);
        notification.setUserData(type.equals("unserializable") ? new Object() : i);
        sendNotification(notification);
      }
    }
  }

  public interface ControlMBean {
    void create(String name, String attributes) throws Exception;
    void createCache(String name) throws Exception;
    void remove(String name) throws Exception;
    int calls(String what);
    void release();
    void sendAll(String name, String types) throws Exception;
    int getConnections();
  }

  public static class Control implements ControlMBean {
    public void create(String name, String attributes) throws Exception {
      SERVER.registerMBean(new Scripted(name, attributes.split(",")), new ObjectName(name));
    }
    public void createCache(String name) throws Exception {
      Cache cache = new Cache();
      SERVER.registerMBean(cache, new ObjectName(name));
      cache.send("born", 1);
    }
    public void remove(String name) throws Exception { SERVER.unregisterMBean(new ObjectName(name)); }
    public int calls(String what) { return Scripted.CALLS.getOrDefault(what, 0); }
    public void release() { Scripted.gate.countDown(); Scripted.gate = new CountDownLatch(1); Scripted.HUNG.forEach(s -> s.isFree = true); }
    public void sendAll(String name, String types) throws Exception {
      for (String type : types.split(",")) {
        SERVER.invoke(new ObjectName(name), "send", new Object[] {type, 1}, new String[] {"java.lang.String", "int"});
      }
    }
    public int getConnections() { return CONNECTORS.stream().mapToInt(c -> c.getConnectionIds().length).sum(); }
  }

  /** No transport can send it: it is not serializable, and its getter throws. */
  public static class Opaque {
    public int getDetail() { throw new IllegalStateException("no detail"); }
  }

  public static class External implements Externalizable {
    public void writeExternal(ObjectOutput out) throws IOException { out.writeInt(1); }
    public void readExternal(ObjectInput in) { }
  }

  /** Its attributes behave as their names say. Any other gives how often it was read. */
  static class Scripted implements DynamicMBean {
    static final Map<String, Integer> CALLS = new ConcurrentHashMap<>();
    static final Set<Scripted> HUNG = ConcurrentHashMap.newKeySet();
    static volatile CountDownLatch gate = new CountDownLatch(1);
    volatile boolean isFree;
    final String name;
    final List<String> attributes;

    Scripted(String name, String[] attributes) { this.name = name; this.attributes = listOf(attributes); }

    public Object getAttribute(String attribute) throws AttributeNotFoundException {
      if (!attributes.contains(attribute)) throw new AttributeNotFoundException(attribute);
      int calls = CALLS.merge(name + "/" + attribute, 1, Integer::sum);
      if (attribute.startsWith("Hang") && !isFree) {
        HUNG.add(this);
        try { gate.await(); } catch (InterruptedException e) { throw new IllegalStateException(e); }
      }
      if (attribute.equals("Throws")) throw new IllegalStateException("thrown on purpose");
      return attribute.equals("Opaque") ? new Opaque() : attribute.equals("External") ? new External() : calls;
    }

    public AttributeList getAttributes(String[] names) {
      AttributeList list = new AttributeList();
      for (String attribute : names) {
        try {
          if (!attribute.equals("NotInBulk")) list.add(new Attribute(attribute, getAttribute(attribute)));
        } catch (Exception leftOut) { }
      }
      return list;
    }

    public MBeanInfo getMBeanInfo() {
      CALLS.merge(name + "/info", 1, Integer::sum);
      Stream<MBeanAttributeInfo> infos = attributes.stream().map(a -> new MBeanAttributeInfo(a, "java.lang.Object", a, true, false, false));
      Descriptor descriptor = attributes.contains("Immutable") ? new ImmutableDescriptor("immutableInfo=true") : null;
      return new MBeanInfo("Scripted", "", infos.toArray(MBeanAttributeInfo[]::new), null, null, null, descriptor);
    }

    public void setAttribute(Attribute attribute) { }
    public AttributeList setAttributes(AttributeList list) { return list; }
    public Object invoke(String operation, Object[] params, String[] signature) { return null; }
  }

  public enum Mode { LRU, FIFO { } }

  public static class Shape implements Serializable { String name = "shape"; }

  public static class Node extends Shape {
    int size = 2;
    Mode mode = Mode.FIFO;
    Node self = this;
    transient Object left = new Object();
  }

  public interface TypesMBean {
    Map<String, Object> getAll();
    Mode getMode();
    Node getNode();
    AtomicLong getAtomic();
    Object getAnyMap();
    Object getAnyObject();
    Object getAnyInstant();
    String show(byte a, short b, char c, float d, Double e, boolean f, BigInteger g, BigDecimal h, Mode i,
        ObjectName j, byte[] k, String[][] l, List<Object> m, Set<Object> n, Map<String, Object> o, Object p);
  }

  public static class Types implements TypesMBean {
    public Map<String, Object> getAll() {
      Map<String, Object> all = new LinkedHashMap<>();
      all.put("boxes", listOf((byte) -1, (short) -2, 'é', Long.MIN_VALUE, Double.NaN, -0.0, true));
      all.put("big", listOf(new BigInteger("-123456789012345678901234567890"), BigInteger.ZERO, new BigDecimal("-1.25")));
      all.put("time", listOf(Instant.ofEpochMilli(1500), Duration.ofMillis(2500), LocalDate.of(2024, 2, 9), new java.sql.Timestamp(1234)));
      all.put("arrays", listOf(new int[][] {{1}, {}}, new byte[] {-1}, new boolean[] {true}, new String[] {null}));
      all.put("lists", listOf(new LinkedList<>(listOf(1)), new Vector<>(listOf(1)), Arrays.asList(1), setOf(1),
          new TreeSet<>(listOf(1)), new LinkedHashSet<>(listOf(1)), new CopyOnWriteArraySet<>(listOf(1)),
          Collections.singleton(1), Collections.unmodifiableList(new ArrayList<>(listOf(1))), new ArrayDeque<>(listOf(1))));
      Map<String, Integer> one = mapOf("a", 1);
      all.put("maps", listOf(one, new TreeMap<>(one), new Hashtable<>(one), new ConcurrentHashMap<>(one),
          new ConcurrentSkipListMap<>(one), Collections.singletonMap("a", 1), Collections.synchronizedMap(new HashMap<>(one))));
      all.put("others", listOf(EnumSet.of(Mode.LRU), String.class, new IllegalStateException("kept"), String.join("", Collections.nCopies(70000, "x")),
          new AtomicBoolean(true), new UUID(-2, 10)));
      return all;
    }
    public Mode getMode() { return Mode.FIFO; }
    public Node getNode() { return new Node(); }
    public AtomicLong getAtomic() { return new AtomicLong(5); }
    public Object getAnyMap() { return mapOf("a", 1); }
    public Object getAnyObject() { return new Node(); }
    public Object getAnyInstant() { return Instant.EPOCH; }
    public String show(byte a, short b, char c, float d, Double e, boolean f, BigInteger g, BigDecimal h, Mode i,
        ObjectName j, byte[] k, String[][] l, List<Object> m, Set<Object> n, Map<String, Object> o, Object p) {
      return Arrays.deepToString(new Object[] {a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p});
    }
  }

  static RequiredModelMBean model() throws Exception {
    Descriptor fields = new DescriptorSupport("name=Hits", "descriptorType=attribute", "metricType=counter", "default=4");
    ModelMBeanAttributeInfo hits = new ModelMBeanAttributeInfo("Hits", "java.lang.String", "Hits so far", true, false, false, fields);
    ModelMBeanOperationInfo clear = new ModelMBeanOperationInfo("clear", "Empties it", null, "void", MBeanOperationInfo.ACTION);
    return new RequiredModelMBean(new ModelMBeanInfoSupport("Model", "A model MBean",
        new ModelMBeanAttributeInfo[] {hits}, null, new ModelMBeanOperationInfo[] {clear}, null));
  }
}
