// Records a visit to Django's admin as visit.har. Its argument is the site's origin.
const { chromium } = require('playwright-core');

(async () => {
  const browser = await chromium.launch({
    executablePath: '/usr/bin/chromium',
    args: ['--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  const context = await browser.newContext({ recordHar: { path: 'visit.har' } });
  const page = await context.newPage();
  await page.goto(process.argv[2] + '/admin/');
  await page.fill('#id_username', 'admin');
  await page.fill('#id_password', 'open sesame&1');
  await page.waitForTimeout(400);
  await page.click('input[type=submit]');
  await page.click('.model-group .addlink');
  await page.fill('#id_name', 'editors');
  await page.click('input[name=_continue]');
  await page.click('a.deletelink');
  await page.click('#content input[type=submit]');
  await page.waitForSelector('.messagelist .success');
  await page.waitForLoadState('networkidle');
  await context.close();
  await browser.close();
})();
