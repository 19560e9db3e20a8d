<?php
// Installs WordPress and fills it from seed.json.
define('WP_INSTALLING', true);
function wp_new_blog_notification() {}
require __DIR__ . '/wp-load.php';
require ABSPATH . 'wp-admin/includes/upgrade.php';

$seed = json_decode(file_get_contents(__DIR__ . '/seed.json'), true);
wp_install('The Potting Shed', 'admin', 'admin@example.com', true, '', $seed['password']);
foreach ([1, 2, 3] as $id) {
    wp_delete_post($id, true);
}
kses_remove_filters();

// A block theme and a plugin, for the routes whose keys are names.
foreach ([
    'themes/shed/style.css' => "/*\nTheme Name: Shed\n*/",
    'themes/shed/templates/index.html' => '<!-- wp:post-content /-->',
    'themes/shed/templates/home.html' => '<!-- wp:paragraph --><p>From the theme</p><!-- /wp:paragraph -->',
    'plugins/tiny/tiny.php' => "<?php\n/*\nPlugin Name: Tiny\n*/",
] as $path => $text) {
    wp_mkdir_p(dirname(WP_CONTENT_DIR . "/$path"));
    file_put_contents(WP_CONTENT_DIR . "/$path", $text);
}
update_option('template', 'shed');
update_option('stylesheet', 'shed');

foreach ($seed['users'] as $user) {
    if ($user['id'] > 1) {
        wp_create_user($user['login'], $seed['password'], "{$user['login']}@example.com");
    }
    wp_update_user(['ID' => $user['id'], 'display_name' => $user['name'], 'role' => $user['role']]);
    $known = fn() => $seed['password'];
    add_filter('random_password', $known);
    WP_Application_Passwords::create_new_application_password($user['id'], ['name' => 'tests']);
    remove_filter('random_password', $known);
}
foreach (array_slice($seed['categories'], 1) as $name) {
    wp_insert_term($name, 'category');
}
$wpdb->query('START TRANSACTION');
foreach (['post' => $seed['posts'], 'page' => $seed['pages']] as $type => $entries) {
    foreach ($entries as $entry) {
        wp_insert_post([
            'import_id' => $entry['id'],
            'post_type' => $type,
            'post_title' => $entry['title'],
            'post_name' => $entry['slug'],
            'post_content' => $entry['content'],
            'post_date' => $entry['date'],
            'post_author' => $entry['author'],
            'post_status' => $entry['status'],
            'post_parent' => $entry['parent'] ?? 0,
            'post_category' => $entry['categories'] ?? [],
        ]);
    }
}
$wpdb->query('COMMIT');
$wp_rewrite->set_permalink_structure('/%postname%/');
flush_rewrite_rules(false);
