<?php
// The rows of `table` whose id is `id` or is over `after`, without the trash. It reads the database
// itself, so no filter of WordPress comes in between.
$database = new mysqli('localhost', 'root', '', 'wordpress', 0, dirname(__DIR__) . '/mysql.sock');
$database->set_charset('utf8mb4');

$meta = fn($key) => "(SELECT meta_value FROM wp_postmeta WHERE post_id = ID AND meta_key = '$key')";
$tables = [
    'posts' => "SELECT ID id, post_title title, post_content content, post_excerpt excerpt, post_status status,
            {$meta('mood')} `meta.mood`, {$meta('rating')} `meta.rating`,
            (SELECT GROUP_CONCAT(term_id) FROM wp_term_relationships JOIN wp_term_taxonomy USING (term_taxonomy_id)
                WHERE object_id = ID AND taxonomy = 'post_tag') tags
        FROM wp_posts WHERE post_type = 'post' AND post_status != 'trash'",
    'media' => "SELECT ID id, post_title title, post_excerpt caption,
            {$meta('_wp_attachment_image_alt')} alt_text, {$meta('_wp_attached_file')} file
        FROM wp_posts WHERE post_type = 'attachment'",
    'tags' => "SELECT term_id id, name, description
        FROM wp_terms JOIN wp_term_taxonomy USING (term_id) WHERE taxonomy = 'post_tag'",
    'comments' => "SELECT comment_ID id, comment_post_ID post, comment_content content
        FROM wp_comments WHERE comment_approved != 'trash'",
];
$wanted = sprintf('id = %d OR id > %d', $_GET['id'], $_GET['after']);
$rows = $database->query("SELECT * FROM ({$tables[$_GET['table']]}) live WHERE $wanted ORDER BY id")->fetch_all(MYSQLI_ASSOC);

foreach ($rows as &$row) {
    $row['id'] = (int) $row['id'];
    if (isset($row['file'])) {
        $row['file'] = file_get_contents(__DIR__ . "/wp-content/uploads/{$row['file']}");
    }
    if (array_key_exists('tags', $row)) {
        $row['tags'] = $row['tags'] ? array_map('intval', explode(',', $row['tags'])) : [];
    }
}
header('Content-Type: application/json');
echo json_encode($rows);
