// Water that an element heats and the room cools. Temperatures are in degrees Celsius.
model Kettle
  parameter Real litres = 1;
  parameter Real watts = 2000;
  input Real power "from 0 to 1";
  output Real temperature(start = 20);
equation
  der(temperature) = (watts * power - 5 * (temperature - 20)) / (4186 * litres);
end Kettle;
