package io.tierwise.policies.foresight;
import java.util.Map;

public final class K {
  public static final Map<String, String> M = new java.util.concurrent.ConcurrentHashMap<>();
  public static float f(String n, double d) { String v = M.get(n); return v == null ? (float) d : Float.parseFloat(v); }
}
